"""gpu-aco generate"""

from argparse import Namespace

from gpu_aco.cli.status import DONE
from gpu_aco.io.writing import write_instance
from gpu_aco.synthetic.instance import generate


def run(options: Namespace) -> int:
    folder = options.output or options.folder
    roads = {name: getattr(options, name) for name in ("nodes", "network", "trips")}
    problem = generate(options.vehicles, options.riders, seed=options.seed, **roads)
    write_instance(problem, folder)
    if not options.quiet:
        sizes = len(problem.vehicles), len(problem.riders), len(problem.network)
        print("{}: {:,} vehicles, {:,} riders, {:,} nodes".format(folder, *sizes))
    return DONE
