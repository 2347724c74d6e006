"""More threads cut the fleet finer, unless the run must be repeatable."""

import pytest

import gpu_aco
from gpu_aco.search import partition


@pytest.mark.parametrize(("effort", "parts"), [({"time_limit": 3600}, 4), ({"waves": 1}, 2)])
def test_the_number_of_parts_on_four_threads(monkeypatch, effort, parts):
    class Seen(Exception):
        pass

    def bisect(positions, depth, random):
        raise Seen(2**depth)

    monkeypatch.setattr(partition, "bisect", bisect)
    with pytest.raises(Seen, match=f"^{parts}$"):
        gpu_aco.solve(gpu_aco.generate(4096), threads=4, max_transfers=0, quiet=True, **effort)
