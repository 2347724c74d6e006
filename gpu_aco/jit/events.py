"""Tells when Numba is compiling."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress


@contextmanager
def around_compiling(surround: Callable[[], AbstractContextManager[object]]) -> Iterator[None]:
    """Within this block, each kernel is compiled inside `surround()`. Loading from the cache is not."""
    with ExitStack() as installed:
        with suppress(ImportError, AttributeError, TypeError, ValueError):  # a Numba without this event
            from numba.core import event

            class Listener(event.Listener):
                """Numba compiles under one lock, and a function's callees before it finishes the function."""

                depth, entered = 0, ExitStack()

                def on_start(self, _: object) -> None:
                    self.depth += 1
                    if self.depth == 1:
                        self.entered.enter_context(surround())

                def on_end(self, _: object) -> None:
                    self.depth = max(self.depth - 1, 0)  # another thread may have begun before this block
                    if self.depth == 0:
                        self.entered.close()

            installed.callback(Listener.entered.close)
            installed.enter_context(event.install_listener("numba:compile", Listener()))
        yield
