"""gpu-aco solve, flag by flag."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import gpu_aco
from gpu_aco import Plan
from tests.io.map_samples import NET
from tests.search.cases import contents


def essence(plan):
    return replace(plan, summary=replace(plan.summary, seconds=0.0, backend=""))


def bookings(path):
    return {(rider.id, *(leg[:3] for leg in rider.legs)) for rider in Plan.load(path).riders}


def test_it_prints_a_summary_and_writes_nothing_unasked(cli, folder):
    status, out, _ = cli("solve city --waves 2")
    assert status == 0
    assert f"class 2: {Plan.load('plan.json').summary.served['2']} of 40 riders served" in out
    assert "unserved: " in out
    assert "not saved" in out
    assert sorted(path.name for path in folder.iterdir()) == ["city", "plan.json"]


@pytest.mark.parametrize(
    "options",
    [
        {"seed": 1},
        {"waves": 1},
        {"search": "one-way"},
        {"search": "exact"},
        {"method": "paper"},
        {"max_transfers": 0},
        {"max_wait": 1.5},
        {"ants": 2},
        {"iterations": 1},
        {"rho": 0.9},
        {"alpha": 3.0},
        {"beta": 0.5},
        {"alpha1": 9.0},
        {"beta1": 0.0},
        {"radius": 100.0},
    ],
    ids=str,
)
def test_a_flag_changes_the_plan_as_its_keyword_does(cli, options):
    options = {"waves": 2} | options
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in options.items())
    assert cli(f"solve city {flags} -o new.json").status == 0
    plan = essence(Plan.load("new.json"))
    assert plan == essence(gpu_aco.solve(gpu_aco.read("city"), quiet=True, **options))
    assert contents(plan) != contents(Plan.load("plan.json"))  # a summary may only repeat the flag
    assert cli("check city new.json").status == 0


@pytest.mark.parametrize("flags", ["--threads 1", "--threads 3", "--seed 0", "--backend numpy"])
def test_a_flag_leaves_the_plan_as_it_is(cli, flags):
    assert cli(f"solve city --waves 2 {flags} --output new.json").status == 0
    assert essence(Plan.load("new.json")) == essence(Plan.load("plan.json"))


@pytest.mark.parametrize("flags", ["", "--time-limit 0", "--time-limit 0.3 --waves 100000000"])
def test_it_stops_with_a_valid_plan(cli, flags):
    assert cli(f"solve city {flags} -o new.json").status == 0
    assert cli("check city new.json").status == 0


def test_it_writes_tables_and_geojson(cli):
    Path("line").mkdir()
    Path("line/nodes.csv").write_text("id,lon,lat\na,4.0,52.0\nb,4.1,52.0\n")
    Path("line/vehicles.csv").write_text("id,origin,destination,capacity\nvan,a,b,2\n")
    Path("line/riders.csv").write_text("id,origin,destination\nann,a,b\n")
    assert cli("solve line --waves 1 --journeys j.csv --stops s.csv --geojson g.json").status == 0
    assert "ann" in Path("j.csv").read_text()
    assert "depart" in Path("s.csv").read_text()
    assert json.loads(Path("g.json").read_text())["features"]


def test_a_plan_on_standard_output_is_all_that_is_there(cli):
    _, out, err = cli("solve city --waves 1 -o /dev/stdout")
    assert json.loads(out)["format"] == 1
    assert "riders served" in err


def test_solve_check_and_report_take_a_network(cli):
    Path("roads_net.tntp").write_text(NET)
    Path("trips").mkdir()
    Path("trips/vehicles.csv").write_text("id,origin,destination,capacity\nvan,3,2,2\n")
    Path("trips/riders.csv").write_text("id,origin,destination\nann,3,4\n")
    assert cli("solve trips --waves 1").status == 2
    for line in ("solve trips --waves 1 -o new.json", "check trips new.json", "report trips new.json"):
        assert cli(f"{line} --network roads_net.tntp").status == 0
    assert bookings("new.json") == {("ann", ("van", "3", "4"))}


def test_it_goes_on_from_the_file_that_it_replaces(cli):
    assert cli("solve city --waves 0 --max-transfers 0 -o day.json").status == 0
    before = bookings("day.json")
    assert cli("solve city --waves 3 --from day.json --allow-changes -o free.json").status == 0
    assert cli("solve city --waves 3 --from day.json -o day.json").status == 0
    assert before < bookings("day.json")
    assert not before <= bookings("free.json")
    assert cli("check city day.json").status == 0


@pytest.mark.parametrize("flag", ["-o", "--journeys", "--stops", "--geojson"])
@pytest.mark.parametrize("path", ["nowhere/out", "city", "plan.json/out"])
def test_an_unwritable_output_fails_before_the_search(cli, flag, path, monkeypatch):
    monkeypatch.setattr("gpu_aco.cli.solve.run_search", lambda *_: pytest.fail("the search began"))
    status, out, err = cli(f"solve city {flag} {path}")
    assert (status, out) == (2, "")
    assert f"gpu-aco: cannot write {path}: " in err
