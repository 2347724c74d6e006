"""Runs a command, and turns what goes wrong into a message and an exit status."""

import gc
import importlib
import os
import sys
import time
from collections.abc import Callable
from typing import NoReturn

from gpu_aco.cli.parser import build_parser
from gpu_aco.cli.status import BAD_INPUT, INTERRUPTED
from gpu_aco.model.bulk import collector_paused
from gpu_aco.model.errors import InputError, UnavailableError


def console() -> NoReturn:
    """The installed command."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin; nothing here needs them
    status = main(after_import=gc.freeze)  # or every full collection would walk Numba's objects
    gc.freeze()  # spares the half second that Python takes to collect Numba's objects on the way out
    sys.exit(status)


def main(arguments: list[str] | None = None, *, after_import: Callable[[], None] = lambda: None) -> int:
    started = time.monotonic()
    options = build_parser().parse_args(arguments)
    options.started = started
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # an id may hold letters that the terminal lacks
            stream.reconfigure(errors="backslashreplace")
    try:
        # A command's module is imported only now, and loads only what that command needs.
        with collector_paused():
            command = importlib.import_module(f"gpu_aco.cli.{options.command}")
            after_import()
        status: int = command.run(options)
        sys.stdout.flush()
        return status
    except (InputError, UnavailableError) as error:
        print(f"gpu-aco: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError as error:
        print(f"gpu-aco: out of memory. {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("gpu-aco: interrupted; nothing more was written", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has left
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
