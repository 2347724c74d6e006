"""What happens under NUMBA_DISABLE_JIT."""

import numba

from gpu_aco.model.errors import UnavailableError


def require_compiler() -> None:
    """Kernels cannot run as Python: they read records by attribute, and use LLVM's own instructions."""
    if getattr(numba.config, "DISABLE_JIT", False):
        raise UnavailableError(
            "NUMBA_DISABLE_JIT is set, but gpu-aco has code to compile, which cannot run as Python. "
            "Unset NUMBA_DISABLE_JIT."
        )
