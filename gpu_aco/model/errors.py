"""Errors that a user can put right. The command line shows them without a traceback."""

import importlib
from types import ModuleType


class InputError(ValueError):
    """An instance, plan or argument cannot be used. The message names the place and the cause."""


class UnavailableError(RuntimeError):
    """A backend, cluster or optional package is not there. The message says how to get it."""


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional package, or say which extra installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UnavailableError(
            f'{purpose} needs the {extra} extra. In the gpu-aco folder, run: pip install ".[{extra}]"'
        ) from error
