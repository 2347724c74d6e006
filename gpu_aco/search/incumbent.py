"""The best routes so far, and how the search came to them."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from gpu_aco.model.arrays import Ints
from gpu_aco.model.plan import Milestone
from gpu_aco.routes.score import Score, score
from gpu_aco.routes.state import Routes


class Incumbent:
    def __init__(self, routes: Routes, rider_class: Ints, tell: Callable[[Milestone], None]) -> None:
        self._rider_class, self._tell = rider_class, tell
        self.routes, self.score = routes, score(routes, rider_class)
        self.milestones: list[Milestone] = []

    def update(self, routes: Routes, wave: int) -> None:
        """Keep these routes if they are the best yet. They must not change afterwards."""
        self._enter(routes, wave, score(routes, self._rider_class))

    @contextmanager
    def updating(self, routes: Routes, wave: int, pool: ThreadPoolExecutor) -> Iterator[None]:
        """The same, on another thread while the caller goes on."""
        figures = pool.submit(score, routes, self._rider_class)
        yield
        self._enter(routes, wave, figures.result())

    def _enter(self, routes: Routes, wave: int, figures: Score) -> None:
        if figures.beats(self.score):
            self.routes, self.score = routes, figures
        if self.milestones and self.milestones[-1].wave == wave:
            self.milestones.pop()
        self.milestones.append(Milestone(wave, *self.score))
        self._tell(self.milestones[-1])
