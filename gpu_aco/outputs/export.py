"""Writes a plan's tables and GeoJSON to files."""

import os

from gpu_aco.model.bulk import collector_paused
from gpu_aco.model.errors import InputError
from gpu_aco.model.files import FilePath, ensure_writable, write_whole
from gpu_aco.model.plan import Plan
from gpu_aco.model.problem import Problem
from gpu_aco.outputs import tables
from gpu_aco.outputs.geojson import expect_coordinates, to_geojson
from gpu_aco.outputs.scene import Scene


@collector_paused()
def export(
    problem: Problem,
    plan: Plan,
    *,
    journeys: FilePath | None = None,
    stops: FilePath | None = None,
    geojson: FilePath | None = None,
) -> None:
    """Write the files that are given a path: journeys and stops as CSV, and road paths as GeoJSON."""
    if journeys is None and stops is None and geojson is None:
        raise InputError("nothing to export: give a path for journeys, stops or geojson")
    ensure_exportable(problem, journeys=journeys, stops=stops, geojson=geojson)
    scene = Scene(problem, plan)
    if journeys is not None:
        write_whole(journeys, tables.to_csv(tables.journeys(scene)))
    if stops is not None:
        write_whole(stops, tables.to_csv(tables.stops(scene)))
    if geojson is not None:
        write_whole(geojson, to_geojson(scene))


def ensure_exportable(problem: Problem, **paths: FilePath | None) -> None:
    """Raise InputError, before there is a plan, if these outputs could not all be written."""
    taken: dict[str, str] = {}
    for name, path in paths.items():
        if path is None:
            continue
        ensure_writable(path)
        if (other := taken.setdefault(os.path.realpath(path), name)) != name:
            raise InputError(f"{other} and {name} would both be written to {path}")
    if paths.get("geojson") is not None:
        expect_coordinates(problem)
