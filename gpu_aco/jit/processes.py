"""Starts Python on the copy of gpu-aco that this process runs, so that the two share one cache."""

import os
import subprocess
import sys
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def start_module(name: str, *arguments: str, **variables: str) -> subprocess.Popen[bytes]:
    """`python -m`, with no input or output. `variables` are added to its environment."""
    command = [sys.executable, "-P", "-m", name, *arguments]  # -P keeps the working folder off the path
    environment = os.environ | variables | {"PYTHONPATH": os.pathsep.join(_search_path())}
    silent = subprocess.DEVNULL
    return subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent, env=environment)


def _search_path() -> list[str]:
    """Ours, with this copy ahead of any other: the path or the working folder may have changed since import.

    It does not simply come first, since site-packages would then hide the standard library.
    """
    path = [entry for entry in sys.path if isinstance(entry, str)]  # Python ignores any other entry
    copies = (index for index, entry in enumerate(path) if os.path.isdir(Path(entry, _PACKAGE.name)))
    path.insert(next(copies, len(path)), str(_PACKAGE.parent))
    return path
