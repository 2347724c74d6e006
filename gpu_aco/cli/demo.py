"""gpu-aco demo"""

from argparse import Namespace

from gpu_aco.cli.status import DONE, INTERRUPTED
from gpu_aco.compiling import EXAMPLE
from gpu_aco.io.instance import read
from gpu_aco.model.files import ensure_writable
from gpu_aco.outputs.words import describe_journey
from gpu_aco.solving import solve


def run(options: Namespace) -> int:
    if options.output is not None:
        ensure_writable(options.output)
    problem = read(EXAMPLE)
    plan = solve(problem, quiet=options.quiet)
    if options.output is not None:
        plan.save(options.output)
    if not options.quiet:
        riders = problem.riders
        class_2 = {name for name, rank in zip(riders.id, riders.rider_class, strict=True) if rank == 2}
        print(
            f"The paper's example: {len(problem.vehicles)} vehicles and {len(riders)} riders, in {EXAMPLE}\n"
        )
        print(f"{plan.summary}\n\nClass 2 may transfer:")
        for journey in plan.riders:
            if journey.id in class_2:
                print(describe_journey(problem, journey, plan.places))
        for rider in plan.unserved:
            if rider.id in class_2:
                print(f"Rider {rider.id} is not served: {rider.detail}.")
    return INTERRUPTED if plan.summary.interrupted else DONE
