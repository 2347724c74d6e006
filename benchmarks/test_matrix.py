"""Reading a matrix of travel times.

    pytest benchmarks/test_matrix.py

It has 2,000 places, or as many as GPU_ACO_PLACES says. A square file of 10,000 takes 670 MB.
"""

import os
import tracemalloc

import numpy as np
import pytest

import gpu_aco

PLACES = int(os.environ.get("GPU_ACO_PLACES", "2000"))
IDS = [f"n{i}" for i in range(PLACES)]


@pytest.fixture(params=["array", "square", "long"])
def matrix(request, tmp_path):
    times = np.random.default_rng(0).uniform(30, 4000, (PLACES, PLACES)).round(1)
    if request.param == "array":
        return times
    with (tmp_path / "matrix.csv").open("w") as file:
        print(",".join(["", *IDS]) if request.param == "square" else "from,to,time", file=file)
        for tail, row in zip(IDS, times, strict=True):
            if request.param == "square":
                print(",".join([tail, *map(str, row.tolist())]), file=file)
            else:
                file.writelines(
                    f"{tail},{head},{time}\n" for head, time in zip(IDS, row.tolist(), strict=True)
                )
    return tmp_path / "matrix.csv"


def read(matrix):
    return gpu_aco.from_tables([], [], matrix=matrix, nodes=IDS)


def test_time(benchmark, matrix):
    assert benchmark.pedantic(read, [matrix], rounds=1).network.matrix.time.shape == (PLACES, PLACES)


def test_memory_stays_near_that_of_the_matrix(matrix):
    tracemalloc.start()
    held = read(matrix).network.matrix.time.nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * held + 200e6
