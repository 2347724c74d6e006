"""What a search does when a GPU fails in mid-run."""

import logging
from dataclasses import replace

from gpu_aco.execution.deadline import Deadline
from gpu_aco.model.errors import UnavailableError
from gpu_aco.model.plan import Plan


class DeviceError(UnavailableError):
    """The GPU that was asked for failed in mid-run. `plan` is the best one until then."""

    plan: Plan


class DeviceFaults:
    """Under `auto` the CPU has taken over, and a warning says so. Under `cupy` the search ends."""

    def __init__(self, backend: str, deadline: Deadline) -> None:
        self._backend, self._deadline = backend, deadline
        self._fatal: str | None = None

    def report(self, fault: str) -> None:
        if self._backend == "auto":
            logging.getLogger("gpu_aco").warning(
                f"A GPU failed ({fault}). The CPU does its work from now on."
            )
        else:
            self._fatal = self._fatal or fault
            self._deadline.interrupt()

    def raise_if_fatal(self, plan: Plan) -> None:
        if self._fatal:
            notice = f"a GPU failed ({self._fatal}), and the search ended early"
            error = DeviceError(f"{notice}. With the backend auto it would go on with the CPU.")
            error.plan = replace(plan, notices=[*plan.notices, notice])
            raise error
