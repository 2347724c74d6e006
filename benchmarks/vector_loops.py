"""Checks in the assembly that the colony's inner loops use AVX2 vectors. Exit status 1 if one does not.

python -m benchmarks.vector_loops

Cached code has no assembly to show, so this compiles the colony afresh.
"""

import os
import re
import sys
import tempfile
from collections.abc import Iterator

# A loop is known by the instructions that it has on 256-bit registers, and by those that it lacks.
_LOOPS = {
    "test the groups of hubs for a segment": ("_survey_part", {"vmulps", "vcmpleps"}, set()),
    "count the hubs under a threshold": ("_survey_part", {"vpcmpgtd"}, {"vmulps", "vpor", "vpminsd"}),
    "test a block of segments": ("find_nests", {"vmulps", "vcmpleps"}, set()),
    "choose a nest": ("run_colonies", {"vpmovsxwd", "vpmaxsd"}, {"vcvttps2dq"}),
    "weigh the rides of a leg": ("run_colonies", {"vcvttps2dq", "vpsllvd"}, set()),
    "choose a ride": ("run_colonies", {"vpmovsxwd", "vpmaxsd", "vcvttps2dq"}, {"vaddps"}),
    "weigh and choose a boarding": ("run_colonies", {"vpmovsxwd", "vpmaxsd", "vaddps"}, set()),
    "evaporate": ("run_colonies", {"vpminsd", "vpmaxsd"}, {"vcvttps2dq"}),
}


def innermost_loops(assembly: str) -> Iterator[list[str]]:
    """The instructions of each block that jumps to its own start."""
    for label, body in re.findall(r"^(\.LBB\w+):.*\n((?:\t.*\n)+)", assembly, re.MULTILINE):
        lines = [line.strip() for line in body.splitlines() if not line.strip().startswith(".")]
        for count, line in enumerate(lines, 1):
            if line.startswith("j") and line.split()[-1] == label:
                yield lines[:count]


def on_vectors(loop: list[str]) -> list[str]:
    return [line.split()[0] for line in loop if "%ymm" in line]


def main() -> int:
    from cpu_fallback.backend import NumpyBackend
    from cpu_fallback.colonies import run_colonies
    from cpu_fallback.nests import find_nests
    from gpu_aco.colony.graph_build import _survey_part
    from gpu_aco.colony.sample_search import sample_search

    sample_search(NumpyBackend())
    loops = {
        kernel.__name__: list(innermost_loops(kernel.inspect_asm(kernel.signatures[0])))
        for kernel in (_survey_part, find_nests, run_colonies)
    }
    print("| loop | instructions | on 256-bit vectors |\n|---|--:|--:|")
    missing = 0
    for name, (kernel, has, lacks) in _LOOPS.items():
        matches = [loop for loop in loops[kernel] if has == (has | lacks) & set(on_vectors(loop))]
        loop = min(matches, key=len, default=[])
        print(f"| {name} | {len(loop)} | {len(on_vectors(loop))} |" if loop else f"| {name} | | NONE |")
        missing += not loop
    return int(missing > 0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = folder
        sys.exit(main())
