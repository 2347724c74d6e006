"""How long the program takes to start, and to compile on a first run.

python -m benchmarks.startup
"""

import os
import sys
import tempfile

from benchmarks.whole import timed


def main() -> None:
    command = sys.executable, "-m", "gpu_aco"
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        print("| | seconds |\n|---|--:|")
        for name, arguments in {
            "`import gpu_aco`": (sys.executable, "-c", "import gpu_aco"),
            "`gpu-aco --help`": (*command, "--help"),
            "`gpu-aco demo`, first run": (*command, "demo", "--quiet"),
            "`gpu-aco demo`, again": (*command, "demo", "--quiet"),
        }.items():
            print(f"| {name} | {timed(*arguments)[0]:.2f} |", flush=True)


if __name__ == "__main__":
    main()
