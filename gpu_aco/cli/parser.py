"""The commands and their flags."""

from argparse import ArgumentParser
from collections.abc import Callable
from typing import Any

from gpu_aco import __version__

COLONY_FLAGS = {
    "ants": (int, "from each nest (paper), or for each rider (joint)"),
    "iterations": (int, "of each colony"),
    "rho": (float, "the share of pheromone lost in an iteration"),
    "alpha": (float, "the weight of pheromone in an ant's choice"),
    "beta": (float, "the weight of travel time in an ant's choice"),
    "alpha1": (float, "the weight of transfers in a deposit"),
    "beta1": (float, "the weight of trip time in a deposit"),
    "radius": (float, "how near a route must pass to a rider's origin or destination"),
}


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="gpu-aco", description="Match riders to drivers' own trips, with transfers.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"gpu-aco {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, purpose, describe in (
        ("demo", "solve a bundled example", _demo),
        ("solve", "print a summary and write a plan", _solve),
        ("check", "name every rule that a plan breaks", _check),
        ("report", "show a plan as one HTML file", _report),
        ("generate", "make an instance of any size", _generate),
        ("compile", "compile everything now, so that no later run has to", lambda _: None),
        ("doctor", "say which backend runs, and test it against NumPy", _doctor),
    ):
        command = commands.add_parser(
            name, help=purpose, description=purpose.capitalize(), allow_abbrev=False
        )
        describe(command)
        command.add_argument("--quiet", action="store_true", help="hide notices, progress and summary")
    return parser


def seconds(text: str) -> float:
    """A wall time, in seconds unless it names its unit."""
    try:
        return float(text)
    except ValueError:
        from gpu_aco.io.additions import read_seconds  # loads NumPy

        return read_seconds(text, "--time-limit")


def _instance(add: Callable[..., Any]) -> None:
    add("instance", metavar="INSTANCE", help="a folder of tables, or a workbook")
    add("--network", metavar="FILE", help="the roads, as OpenStreetMap, GraphML or TNTP")


def _backend(add: Callable[..., Any]) -> None:
    add("--backend", choices=["auto", "numpy", "cupy"], default="auto", help="where the ants run (auto)")


def _demo(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="also write the plan")


def _solve(parser: ArgumentParser) -> None:
    _instance(parser.add_argument)
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="FILE", help="the plan, as JSON")
    add("--journeys", metavar="FILE", help="the riders' journeys, as CSV")
    add("--stops", metavar="FILE", help="the drivers' stops, as CSV")
    add("--geojson", metavar="FILE", help="routes and journeys along their roads")

    add = parser.add_argument_group("effort", "With no limit, it stops when gains dry up.").add_argument
    add("--time-limit", type=seconds, metavar="SECONDS", help='wall time, reading included; or as "2 min"')
    add("--waves", type=int, metavar="N", help="a fixed effort: the same seed gives the same plan")
    add("--seed", type=int, default=0, metavar="N", help="(0)")
    add("--threads", type=int, metavar="N", help="(all cores)")
    _backend(add)
    add("--scheduler", metavar="ADDRESS", help="share the search with this Dask cluster")

    add = parser.add_argument_group("search").add_argument
    add(
        "--search", choices=["two-way", "one-way", "exact"], default="two-way", help="for transfers (two-way)"
    )
    add("--method", choices=["joint", "paper"], default="joint", help="(joint)")
    add("--max-transfers", type=int, metavar="N", help="replaces the instance's setting")
    add("--max-wait", metavar="TIME", help='shortens the longest wait at a transfer, as in 600 or "10 min"')
    add("--from", dest="from_plan", metavar="PLAN", help="go on from a plan, keeping its bookings")
    add("--allow-changes", action="store_true", help="let the riders of that plan be moved")
    add("--now", metavar="TIME", help="how far that plan has got: stops until then stay as they were")

    add = parser.add_argument_group("colony", "These replace the method's own values.").add_argument
    add(
        "--colony", choices=["fused", "arrays"], help="its form; arrays is slower, with the same plan (fused)"
    )
    for name, (kind, purpose) in COLONY_FLAGS.items():
        add(f"--{name}", type=kind, metavar="N" if kind is int else "X", help=purpose)


def _check(parser: ArgumentParser) -> None:
    _instance(parser.add_argument)
    parser.add_argument("plan", metavar="PLAN")


def _report(parser: ArgumentParser) -> None:
    _check(parser)
    parser.add_argument("-o", "--output", metavar="FILE", default="report.html", help="(report.html)")


def _generate(parser: ArgumentParser) -> None:
    add = parser.add_argument
    where = parser.add_mutually_exclusive_group(required=True).add_argument
    where("folder", metavar="FOLDER", nargs="?", help="where to write the instance")
    where("-o", "--output", metavar="FOLDER", help="the same")
    add("--vehicles", type=int, default=1000, metavar="N", help="(1000)")
    add("--riders", type=int, metavar="N", help="half of each class (twice the vehicles)")
    add("--nodes", type=int, metavar="N", help="the size of the made-up city (900)")
    add("--network", metavar="FILE", help="real roads instead, as TNTP, OpenStreetMap or GraphML")
    add("--trips", metavar="FILE", help="the TNTP trip table of that network")
    add("--map-length-unit", metavar="UNIT", help="for a TNTP network that states none, such as km")
    add("--map-time-unit", metavar="UNIT", help="likewise, such as min")
    add("--force", action="store_true", help="replace an instance that the folder holds")
    add("--seed", type=int, default=0, metavar="N", help="(0)")


def _doctor(parser: ArgumentParser) -> None:
    parser.add_argument("--benchmark", action="store_true", help="time the backends at several fleet sizes")
    _backend(parser.add_argument)
