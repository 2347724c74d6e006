"""Plans of commit 6baaf3a on instances that today's rules read otherwise, or refuse.

That release ignored each addition below, so its stored plan is also its plan of the instance with it.
"""

import csv
import json
import shutil
from dataclasses import replace

import pytest

import gpu_aco
from gpu_aco import InputError, LivePlan, Plan
from gpu_aco.cli.main import main
from gpu_aco.compat import releases
from gpu_aco.io.tables.schema import TABLES
from tests.compat.stored import FIRST, bookings, past
from tests.search.cases import solved

NAME = "0.1.0+6baaf3a"
DATES = {"vehicles.date": "2025-03-03", "riders.date": "2025-03-03"}

# A column with one value in all rows, or a file and its text.
READ_OTHERWISE = {
    "date": DATES,
    "max_detour": {"vehicles.max_detour": "1 min"},
    "max_riders": {"vehicles.Max Riders": "1"},
    "stop_time": {"vehicles.stop_time": "5 min"},
    "needs": {"riders.needs": "ramp"},
    "room": {"riders.demand_wheelchair": "1"},
    "usual header": {"riders.wheelchair": "1"},
    "linked": {"riders.linked": "family"},
    "own_vehicle": {"riders.own_vehicle": ["w", "", ""]},
    "setting max_detour": {"settings.toml": 'max_detour = "10%"'},
    "setting stop_time": {"settings.toml": "stop_time = 300"},
    "setting max_ride_factor": {"settings.toml": "max_ride_factor = 1.1"},
    "setting columns": {"settings.toml": '[columns]\npax = "demand"', "riders.pax": "3"},
    "traffic": {"traffic.csv": "start,factor\n08:00,0.5"},
    "matrix": {"matrix.csv": ",A,B,C,D,E\n" + "\n".join(f"{node}{',3000' * 5}" for node in "ABCDE")},
}
REFUSED = {
    "pax": {"riders.pax": "3"},
    "a rule that we lack": {"vehicles.max_walk": "300"},
    "luggage": {"riders.luggage": "1"},
    "other days": {"riders.travel_date": ["2025-03-03", "2025-03-04", "2025-03-05"]},
    "no date": {"riders.date": ["Monday", "Tuesday", "soon"]},
    "linked yes or no": {"riders.linked": ["yes", "no", "no"]},
    "a bad value": {"vehicles.max_detour": "short"},
    "a bad setting": {"settings.toml": 'max_shift = "early"\ncolumns = 4'},
    "two names": {"edges.name": "High Street", "edges.Name": "A1"},
    "closures": {"closures.csv": "from,to\nA,B"},
    "other traffic": {"traffic.csv": "road,count\nA1,200"},
    "traffic.json": {"traffic.json": "{}"},
    "nodes.npy": {"nodes.npy": ""},
}
# The folder, the instance in it, and its map.
OWN_FILES = {
    "merged cells": ("book", "book.xlsx", None),
    "no units": ("tntp", "", "map.tntp"),
    "closed roads": ("closed", "", "map.osm"),
    "only a motorway": ("motorway", "", "map.osm"),
    "failed geocode": ("lines", "", None),
}


def roads_with(additions, folder):
    shutil.copytree(FIRST / "roads", folder, dirs_exist_ok=True)
    for name, value in additions.items():
        table, _, column = name.partition(".")
        if column in ("csv", "toml", "json", "npy"):
            (folder / name).write_text(value)
            continue
        header, *rows = (folder / f"{table}.csv").read_text().splitlines()
        values = [value] * len(rows) if isinstance(value, str) else value
        lines = [f"{header},{column}", *map(",".join, zip(rows, values, strict=True))]
        (folder / f"{table}.csv").write_text("\n".join(lines))
    return folder


@pytest.fixture
def plan():
    return Plan.load(FIRST / "roads/plan.json")


def as_todays(plan):
    return replace(plan, made_by=solved(gpu_aco.read(FIRST / "roads")).made_by)


@pytest.mark.parametrize("case", READ_OTHERWISE)
def test_a_plan_passes_in_python_and_todays_would_not(case, plan, tmp_path):
    problem = gpu_aco.read(roads_with(READ_OTHERWISE[case], tmp_path))
    assert gpu_aco.check(problem, plan) == [] == gpu_aco.check(problem, tmp_path / "plan-live.json")
    assert gpu_aco.check(problem, as_todays(plan)) != []
    gpu_aco.report(problem, plan, tmp_path / "report.html")
    assert NAME in (tmp_path / "report.html").read_text()

    for later in (solved(problem, from_plan=plan, now="08:10"), LivePlan(problem, plan).plan):
        assert (bookings(later), later.made_by.tables_of) == (bookings(plan), NAME)
        assert gpu_aco.check(problem, later) == []
    assert solved(problem).made_by.tables_of is None


@pytest.mark.parametrize("case", REFUSED)
def test_an_instance_that_is_refused_today_is_read_for_its_plan(case, plan, tmp_path):
    with pytest.raises(InputError):
        gpu_aco.read(roads_with(REFUSED[case], tmp_path))
    with pytest.raises(InputError):
        gpu_aco.read(tmp_path, for_plan=as_todays(plan))
    problem = gpu_aco.read(tmp_path, for_plan=plan)
    assert gpu_aco.check(problem, plan) == []
    assert "today's rules refuse this instance" in problem.notices[-1]


@pytest.mark.parametrize("case", [*READ_OTHERWISE, *REFUSED, *OWN_FILES])
def test_the_commands_check_report_and_go_on(case, tmp_path, capsys):
    if case in OWN_FILES:
        name, instance, road_map = OWN_FILES[case]
        folder = FIRST / name
        given = [str(folder / instance), *(["--network", str(folder / road_map)] if road_map else [])]
    else:
        folder = roads_with((READ_OTHERWISE | REFUSED)[case], tmp_path)
        given = [str(folder)]
    plan, later = str(folder / "plan.json"), str(tmp_path / "later.json")
    assert main(["check", *given, plan]) == 0
    assert f"read as release {NAME} read it" in capsys.readouterr().err
    assert main(["report", *given, plan, "-o", str(tmp_path / "report.html")]) == 0
    assert main(["solve", *given, "--from", plan, "--now", "08:12", "--waves", "1", "-o", later]) == 0
    assert main(["check", *given, later]) == 0
    before, after = Plan.load(plan), Plan.load(later)
    assert bookings(after) == bookings(before)
    assert past(after, after.summary.now) == past(before, after.summary.now) != set()


def test_an_instance_that_both_read_alike_keeps_todays_reading(plan, tmp_path):
    harmless = {
        "riders.origin_name": "Home",
        "riders.remark": "x",
        "riders.date": "",
        "settings.toml": "max_shift = 60",
    }
    problem = gpu_aco.read(roads_with(harmless, tmp_path))
    later = solved(problem, from_plan=plan)
    assert (later.made_by.tables_of, later.notices) == (None, list(problem.notices))


def test_a_broken_rule_and_a_slip_are_still_named(plan, tmp_path):
    problem = gpu_aco.read(roads_with(DATES | {"riders.demand": "2"}, tmp_path / "full"))
    assert {each.rule for each in gpu_aco.check(problem, plan)} == {"capacity"}
    with pytest.raises(InputError, match="Did you mean pickup_latest"):
        gpu_aco.read(roads_with(DATES | {"riders.pickup_lastest": "08:30"}, tmp_path), for_plan=plan)


def test_another_programs_plan_is_held_to_todays_rules(plan, tmp_path):
    problem = gpu_aco.read(roads_with(READ_OTHERWISE["needs"], tmp_path))
    bare = replace(plan, progress=[], vehicles=[route._replace(distance=0.0) for route in plan.vehicles])
    for other in (bare, replace(plan, summary=replace(plan.summary, backend="vroom"))):
        assert "needs" in {each.rule for each in gpu_aco.check(problem, other)}


def test_tables_in_memory_are_read_again_as_they_were_given(plan, tmp_path):
    folder = roads_with(DATES, tmp_path)
    vehicles, riders = (
        list(csv.DictReader((folder / f"{name}.csv").read_text().splitlines()))
        for name in ("vehicles", "riders")
    )
    problem = gpu_aco.from_tables(iter(vehicles), riders, edges=folder / "edges.csv")
    riders[0]["origin"] = "B"
    assert gpu_aco.check(problem, plan) == []


def test_files_are_found_from_another_folder_and_refused_once_changed(plan, tmp_path, monkeypatch):
    monkeypatch.chdir(roads_with(DATES, tmp_path))
    problem = gpu_aco.read(".")
    monkeypatch.chdir(FIRST)
    assert gpu_aco.check(problem, plan) == []
    roads_with({}, tmp_path)
    with pytest.raises(InputError, match=r"\.csv has changed since it was read"):
        gpu_aco.check(problem, plan)


def test_a_live_plan_reads_new_rows_alike_and_keeps_that_in_its_file(plan, tmp_path):
    live = LivePlan(gpu_aco.read(roads_with(DATES, tmp_path)), plan)
    live.save(tmp_path / "day.live")
    live = LivePlan.load(tmp_path / "day.live")
    live.book(live.quote({"id": "new", "origin": "C", "destination": "D", "needs": "ramp"})[0])
    assert "the new rider: ignored the column 'needs'" in live.plan.notices
    assert (live.plan.made_by.tables_of, gpu_aco.check(live.problem, live.plan)) == (NAME, [])


def test_a_release_that_is_not_known_is_refused(plan, tmp_path):
    as_todays(plan).save(tmp_path / "plan.json")
    document = json.loads((tmp_path / "plan.json").read_text())
    document["made_by"]["tables_of"] = "0.9.0"
    (tmp_path / "plan.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=r"release '0\.9\.0', which is not known; upgrade"):
        gpu_aco.check(gpu_aco.read(FIRST / "roads"), tmp_path / "plan.json")


def test_every_column_of_an_earlier_release_is_still_read():
    for release in (releases.FIRST, releases.SECOND):
        for table, columns in release.columns.items():
            assert set(columns) <= set(TABLES[table])
