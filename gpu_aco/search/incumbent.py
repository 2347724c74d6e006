"""The best routes so far, and how the search came to them."""

from collections.abc import Callable

from gpu_aco.model.arrays import Ints
from gpu_aco.model.plan import Milestone
from gpu_aco.routes.score import Score, Timed, estimated_objective, served_by_class, timed
from gpu_aco.routes.state import Routes


class Incumbent:
    def __init__(self, routes: Routes, rider_class: Ints, on_milestone: Callable[[Milestone], None]) -> None:
        self._rider_class, self._on_milestone = rider_class, on_milestone
        self.best = timed(routes, rider_class)
        self.milestones: list[Milestone] = []

    @property
    def score(self) -> Score:
        return self.best.score

    def rival(self, routes: Routes) -> Timed:
        """These routes with their timetable and score; the incumbent if they are surely no better."""
        served = served_by_class(routes, self._rider_class)
        if routes is self.best.routes or served < self.score[:2]:
            return self.best
        no_more = served == self.score[:2] and estimated_objective(routes) >= self.score.objective
        return self.best if no_more else timed(routes, self._rider_class)

    def update(self, rival: Timed, wave: int) -> None:
        """Keep a rival that is the best yet. Its routes must not change afterwards."""
        self.replace(rival if rival.score.beats(self.score) else self.best, wave)

    def offer(self, routes: Routes, wave: int) -> None:
        self.update(self.rival(routes), wave)

    def replace(self, best: Timed, wave: int) -> None:
        self.best = best
        if self.milestones and self.milestones[-1].wave == wave:
            self.milestones.pop()
        self.milestones.append(Milestone(wave, *self.score[:3]))
        self._on_milestone(self.milestones[-1])
