"""Builds CUDA source as a library for the host."""

import ctypes
import hashlib
import os
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from tests.cuda.stand_in.signatures import kernel_parameters

COMPILER = shutil.which("g++")
SANITIZED = (
    "-fsanitize=address,undefined,float-cast-overflow",
    "-O1",
    "-fno-sanitize-recover=all",
    "--param=asan-stack=0",  # the fibers change stacks
)
_FLAGS = ("-std=c++17", "-O2", "-shared", "-fPIC", "-fcf-protection=none", "-Wall", "-Wno-unknown-pragmas")
_FOLDER = Path(__file__).parent


@cache
def build(source, options, flags=()):
    """Products are fused with sums, as on a device, unless the options forbid it. Libraries are kept."""
    launchers = "".join(f"\nLAUNCHER({name})" for name in kernel_parameters(source))
    text = f"{(_FOLDER / 'warps.h').read_text()}\n{source}{launchers}\n"
    flags = _FLAGS + flags + (("-ffp-contract=off",) if "--fmad=false" in options else ("-march=native",))
    folder = _FOLDER / "__pycache__"
    library = folder / f"{hashlib.sha256(repr((text, flags)).encode()).hexdigest()[:20]}.so"
    if not library.exists():
        folder.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            built = Path(scratch, "kernels.so")
            command = [COMPILER, *flags, "-x", "c++", "-", "-o", built]
            done = subprocess.run(command, input=text, capture_output=True, text=True)
            if done.returncode or done.stderr:
                raise RuntimeError(done.stderr)
            os.replace(built, library)
    return ctypes.CDLL(str(library))
