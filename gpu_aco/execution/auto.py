"""The `auto` backend: a GPU with the CPU beside it, and the record of which has been the faster."""

from collections import defaultdict, deque
from dataclasses import dataclass, field

from cpu_fallback.backend import NumpyBackend
from gpu_aco.colony.backend import Backend
from gpu_aco.cuda.backend import CupyBackend

_FEWEST_TIMED = 64  # riders; fewer give no fair timing, and stay on the CPU
_VOTES = 3  # the latest timings, whose majority decides


@dataclass
class _Record:
    waves: int = 0
    gpu_won: deque[bool] = field(default_factory=lambda: deque(maxlen=_VOTES))


class AutoBackend(CupyBackend):
    """The search times both on its own riders, and notes the times here."""

    def __init__(self, threads: int) -> None:
        super().__init__()
        self.cpu = NumpyBackend(threads)
        self.failed = False  # the device has, and is not used again
        self._records: defaultdict[int, _Record] = defaultdict(_Record)

    def next_for(self, riders: int) -> Backend | None:
        """The backend for the next wave, which has this many riders; None if both are to be timed on it.

        Waves 1 to 4 of a size are timed, and then waves 8, 16, 32 and so on. The first, in which the device
        takes its memory and loads its code, has left the votes before they are counted.
        """
        if self.failed or riders < _FEWEST_TIMED:
            return self.cpu
        record = self._records[_size_class(riders)]
        record.waves += 1
        if record.waves <= _VOTES + 1 or record.waves.bit_count() == 1:
            return None
        return self if 2 * sum(record.gpu_won) > _VOTES else self.cpu

    def note_times(self, riders: int, on_gpu: float, on_cpu: float) -> None:
        self._records[_size_class(riders)].gpu_won.append(on_gpu < on_cpu)


def _size_class(riders: int) -> int:
    """Sizes within a factor of four share a record."""
    return (riders.bit_length() - 1) // 2
