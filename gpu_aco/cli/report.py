"""gpu-aco report"""

from argparse import Namespace

from gpu_aco.cli.reading import read_instance
from gpu_aco.cli.status import DONE
from gpu_aco.model.files import ensure_writable
from gpu_aco.model.plan import Plan
from gpu_aco.outputs.report import report


def run(options: Namespace) -> int:
    ensure_writable(options.output)
    plan = Plan.load(options.plan)
    report(read_instance(options, plan), plan, options.output)
    if not options.quiet:
        print(f"report: {options.output}")
    return DONE
