"""Writes files whole or not at all."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from gpu_aco.model.errors import InputError

FilePath: TypeAlias = str | os.PathLike[str]

_STDOUT = 1


def write_whole(path: FilePath, content: str | bytes | Iterable[bytes]) -> None:
    """Replace a file in one step, so that a failure leaves the old one as it was. Text becomes UTF-8.

    A link is followed, an existing file keeps its permissions, and a pipe or device is written in place.
    """
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    pieces = [data] if isinstance(data, bytes) else data
    with _explained(path):
        if is_stdout(path):
            sys.stdout.flush()
            with open(_STDOUT, "wb", closefd=False) as stream:
                stream.writelines(pieces)
        elif _is_stream(path):
            with open(path, "wb") as stream:
                stream.writelines(pieces)
        else:
            _replace(Path(os.path.realpath(path)), pieces)


def ensure_writable(path: FilePath) -> None:
    """Raise InputError now if `write_whole` could not write here later. Leaves nothing behind."""
    with _explained(path):
        if not is_stdout(path) and not _is_stream(path):
            with _draft_beside(Path(os.path.realpath(path))) as draft:
                draft.touch(exist_ok=False)


def _replace(target: Path, pieces: Iterable[bytes]) -> None:
    with _draft_beside(target) as draft:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    """An unused name in the target's folder. Whatever is left under it is removed."""
    draft = target.with_name(f".gpu-aco-{secrets.token_hex(8)}.tmp")
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _explained(path: FilePath) -> Iterator[None]:
    """Refuse a path that cannot take a file, and turn the system's errors into InputError."""
    name = os.fspath(path)
    if not name:
        raise InputError("cannot write a file with an empty name")
    if os.path.isdir(name) or not os.path.basename(name):
        raise InputError(f"cannot write {name}: it names a folder, not a file")
    try:
        with suppress(FileNotFoundError):
            os.stat(name)  # raises for a name that is too long, or a loop of links
            if not os.access(name, os.W_OK) and not is_stdout(name):
                raise InputError(f"cannot write {name}: the file is read-only")
        yield
    except FileNotFoundError as error:
        raise InputError(f"cannot write {name}: its folder does not exist") from error
    except OSError as error:
        raise InputError(f"cannot write {name}: {error.strerror}") from error


def is_stdout(path: FilePath) -> bool:
    try:
        return os.path.samestat(os.stat(path), os.fstat(_STDOUT))
    except OSError:
        return False


def _is_stream(path: FilePath) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)
