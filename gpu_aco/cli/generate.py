"""gpu-aco generate"""

from argparse import Namespace
from pathlib import Path

from gpu_aco.cli.reading import print_notices
from gpu_aco.cli.status import DONE
from gpu_aco.io.writing import write_instance
from gpu_aco.model.errors import InputError
from gpu_aco.synthetic.instance import generate


def run(options: Namespace) -> int:
    folder = options.output or options.folder
    if (Path(folder) / "riders.csv").exists() and not options.force:
        raise InputError(
            f"{folder} holds an instance already. Name a new folder, or add --force to replace it"
        )
    roads = {name: getattr(options, name) for name in ("nodes", "network", "trips")}
    problem = generate(options.vehicles, options.riders, seed=options.seed, **roads)
    write_instance(problem, folder)
    if not options.quiet:
        print_notices(problem)
        sizes = len(problem.vehicles), len(problem.riders), len(problem.network)
        print("{}: {:,} vehicles, {:,} riders, {:,} nodes".format(folder, *sizes))
    return DONE
