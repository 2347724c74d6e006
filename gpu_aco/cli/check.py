"""gpu-aco check"""

from argparse import Namespace

from gpu_aco.checker.check import check
from gpu_aco.cli.reading import read_instance
from gpu_aco.cli.status import BROKEN_RULE, DONE
from gpu_aco.model.plan import Plan


def run(options: Namespace) -> int:
    plan = Plan.load(options.plan)
    violations = check(read_instance(options, plan), plan)
    for violation in violations:
        print(violation)
    if options.quiet:
        pass
    elif violations:
        print(f"The plan is not valid: {len(violations):,} violation{'s' * (len(violations) > 1)}.")
    else:
        print(
            f"The plan is valid: {len(plan.riders):,} riders served, at a cost of {plan.summary.cost:,.2f}."
        )
    return BROKEN_RULE if violations else DONE
