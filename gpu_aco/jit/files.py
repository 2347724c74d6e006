"""The cache's folders and files. A file appears whole or not at all, and starts with its own checksum."""

import hashlib
import os
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path

_SUFFIX = ".nbc"
_CHECKSUM_BYTES = 32
_KEPT = 16  # files for one kernel: installations and kinds of CPU may share a folder


def digest(*parts: object) -> str:
    """A short hash, for use in a file's name."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def folders(source: Path) -> list[Path]:
    """Where the compiled code of a source file may be. All are read, and the first writable one written."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    first = Path(chosen, "gpu-aco") if chosen else source.parent / "__pycache__"
    user = (
        os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    )
    return [first, Path(user, "gpu-aco")] if os.path.isabs(user) else [first]


def writable_folder(source: Path) -> Path | None:
    for folder in folders(source):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def exists(source: Path, pattern: str) -> bool:
    for folder in folders(source):
        with suppress(OSError):
            if any(folder.glob(pattern + _SUFFIX)):
                return True
    return False


def read(source: Path, name: str) -> bytes | None:
    """None if the file is missing or damaged."""
    for folder in folders(source):
        with suppress(OSError):
            stored = (folder / (name + _SUFFIX)).read_bytes()
            checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum == hashlib.sha256(content).digest():
                return content
    return None


def write(source: Path, name: str, content: bytes) -> None:
    """A failure, such as a full disk, only means that a later run compiles again."""
    if folder := writable_folder(source):
        partial = folder / f"{uuid.uuid4().hex}.tmp"
        with suppress(OSError):
            try:
                partial.write_bytes(hashlib.sha256(content).digest() + content)
                partial.replace(folder / (name + _SUFFIX))
            finally:
                partial.unlink(missing_ok=True)


def prune(source: Path, pattern: str) -> None:
    """Remove all but the newest files that match."""
    if folder := writable_folder(source):
        with suppress(OSError):
            for path in sorted(folder.glob(pattern + _SUFFIX), key=os.path.getmtime)[:-_KEPT]:
                path.unlink()
