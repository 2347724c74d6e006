"""The list of kernels, and what each can say of itself."""

from typing import Any, Protocol


class Kernel(Protocol):
    def __call__(self, *args: Any, **keywords: Any) -> Any: ...

    @property
    def signatures(self) -> list[Any]:
        """The argument types for which this process has compiled it, or loaded it from the cache."""

    def is_cached(self) -> bool:
        """Whether the cache on disk holds this version of it."""

    def can_be_cached(self) -> bool:
        """Whether some folder of the cache is writable."""


KERNELS: dict[str, Kernel] = {}  # those of the modules imported so far, by module and name
