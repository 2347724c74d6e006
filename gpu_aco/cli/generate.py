"""gpu-aco generate"""

import filecmp
from argparse import Namespace
from pathlib import Path
from tempfile import TemporaryDirectory

from gpu_aco.cli.reading import print_notices
from gpu_aco.cli.status import DONE
from gpu_aco.io.writing import write_instance
from gpu_aco.model.errors import InputError
from gpu_aco.model.problem import Problem
from gpu_aco.synthetic.instance import generate


def run(options: Namespace) -> int:
    folder, flags = (
        options.output or options.folder,
        ("nodes", "network", "trips", "map_length_unit", "map_time_unit"),
    )
    problem = generate(
        options.vehicles,
        options.riders,
        seed=options.seed,
        **{name: getattr(options, name) for name in flags},
    )
    if options.force or not (Path(folder) / "riders.csv").exists():
        write_instance(problem, folder)
    elif not _is_written(problem, Path(folder)):
        raise InputError(
            f"{folder} holds another instance already. Name a new folder, or add --force to replace it"
        )
    if not options.quiet:
        print_notices(problem)
        sizes = len(problem.vehicles), len(problem.riders), len(problem.network)
        print("{}: {:,} vehicles, {:,} riders, {:,} nodes".format(folder, *sizes))
    return DONE


def _is_written(problem: Problem, folder: Path) -> bool:
    """Whether the folder holds this very instance, so that there is nothing to do."""
    with TemporaryDirectory() as fresh:
        write_instance(problem, fresh)
        names = [file.name for file in Path(fresh).iterdir()]
        return filecmp.cmpfiles(fresh, folder, names, shallow=False)[0] == names
