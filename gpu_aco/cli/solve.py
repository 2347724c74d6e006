"""gpu-aco solve"""

import sys
from argparse import Namespace
from dataclasses import fields, replace
from typing import Any

from gpu_aco.cli.parser import COLONY_FLAGS
from gpu_aco.cli.reading import read_instance
from gpu_aco.cli.status import DONE, INTERRUPTED
from gpu_aco.compiling import warm_up
from gpu_aco.execution.deadline import Deadline, watching
from gpu_aco.execution.device_faults import DeviceError
from gpu_aco.execution.progress import ProgressPrinter
from gpu_aco.io.additions import read_duration, read_time
from gpu_aco.model.files import is_stdout
from gpu_aco.model.plan import Plan
from gpu_aco.outputs.account import account
from gpu_aco.outputs.export import ensure_exportable, export
from gpu_aco.plans.saving import save_draft
from gpu_aco.search.params import SolveParams
from gpu_aco.search.run import run as run_search
from gpu_aco.warm_start.earlier_plan import EarlierPlan


def run(options: Namespace) -> int:
    given: dict[str, Any] = vars(options) | {
        "colony_values": {name: getattr(options, name) for name in COLONY_FLAGS},
        "max_wait": None,  # read below, in the instance's unit
    }
    params = SolveParams(
        **{each.name: given[each.name] for each in fields(SolveParams) if each.name in given}
    )
    exports = {name: path for name in ("journeys", "stops", "geojson") if (path := given[name]) is not None}
    deadline = Deadline(options.time_limit, options.started, len(exports))
    printer = ProgressPrinter(options.quiet)

    from_plan = None if options.from_plan is None else Plan.load(options.from_plan)
    problem = read_instance(options, from_plan)
    if options.max_wait is not None:
        params = replace(params, max_wait=read_duration(problem, options.max_wait, "--max-wait"))
    ensure_exportable(problem, output=options.output, **exports)
    now = None if options.now is None else read_time(problem, options.now, "--now")
    earlier = EarlierPlan.of(from_plan, options.allow_changes, now)
    warm_up(params, deadline, printer)
    failure = None
    with watching(deadline, printer.compiling):  # a first Ctrl-C must not cut the writing short either
        try:
            plan = run_search(
                problem, params, earlier, options.scheduler, deadline, printer, as_draft=not exports
            )
        except DeviceError as error:
            plan, failure = error.plan, error
        if options.output is not None:
            save_draft(plan, options.output, params.thread_count)
        if exports:
            export(problem, plan, **exports)

    if not options.quiet:
        piped = any(is_stdout(path) for path in (options.output, *exports.values()) if path)
        print(
            account(problem, plan, options.output, told=problem.notices),
            file=sys.stderr if piped else sys.stdout,
        )
    if failure:
        raise failure
    return INTERRUPTED if deadline.interrupted else DONE
