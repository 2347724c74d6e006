"""The best routes so far, and how the search came to them."""

from collections.abc import Callable

from gpu_aco.model.plan import Milestone
from gpu_aco.routes.score import Timed, estimated, timed
from gpu_aco.routes.state import Routes

# With more riders than this, a timetable for each wave takes too long, and the errors of the bounds on lost
# time are much the same in any two plans. So those bounds rank the plans.
_EXACT_RIDERS = 500


class Incumbent:
    def __init__(self, routes: Routes, on_milestone: Callable[[Milestone], None]) -> None:
        self._on_milestone = on_milestone
        self._is_exact = len(routes.riders) <= _EXACT_RIDERS
        self._timed = timed(routes) if self._is_exact else None
        self.routes, self.score = routes, self._timed.score if self._timed else estimated(routes)
        self.milestones: list[Milestone] = []

    @property
    def best(self) -> Timed:
        """The best routes with their timetable. The last milestone gets their exact cost."""
        if self._timed is None:
            self._timed = timed(self.routes)
            if self.milestones:
                self.milestones[-1] = self.milestones[-1]._replace(cost=self._timed.score.cost)
        return self._timed

    def offer(self, routes: Routes, wave: int) -> None:
        """Keep these routes if they are the best yet. They must not change afterwards."""
        if routes is not self.routes and (score := estimated(routes)).beats(self.score):
            exact = timed(routes) if self._is_exact else None
            if exact is None or exact.score.beats(self.score):
                self.routes, self._timed, self.score = routes, exact, exact.score if exact else score
        self._note(wave)

    def replace(self, best: Timed, wave: int) -> None:
        self.routes, self._timed, self.score = best.routes, best, best.score
        self._note(wave)

    def _note(self, wave: int) -> None:
        if self.milestones and self.milestones[-1].wave == wave:
            self.milestones.pop()
        self.milestones.append(Milestone(wave, *self.score[:3]))
        self._on_milestone(self.milestones[-1])
