"""Plans whose stops are not where today's snapping of the same files puts them.

The first release made stored/town-plan.json. In it, riders board and transfer on a motorway, a driver takes a
street against its rule of access, and a private gate leaves a rider and a driver out.
"""

import csv
from dataclasses import replace
from pathlib import Path

import pytest

import gpu_aco
from gpu_aco.compat.planned import as_planned
from gpu_aco.compat.releases import KEEPS_FIRST_MAP
from gpu_aco.model.plan import Plan
from tests.io.map_samples import trip

STORED = Path(__file__).parents[1] / "stored"


def town_with(*riders):
    with (STORED / "town/riders.csv").open() as file:
        rows = [*csv.DictReader(file), *riders]
    return gpu_aco.from_tables(STORED / "town/vehicles.csv", rows, network=STORED / "town.osm")


@pytest.fixture
def plan():
    return Plan.load(STORED / "town-plan.json")


def vehicles_of(plan):
    return {journey.id: [leg.vehicle for leg in journey.legs] for journey in plan.riders}


def test_the_stored_plan_passes_and_opens(plan, tmp_path):
    assert gpu_aco.check(town_with(), plan) == []
    gpu_aco.report(town_with(), plan, tmp_path / "report.html")
    assert "East Street" in (tmp_path / "report.html").read_text()


def test_a_wrong_node_still_fails(plan):
    """The rider's address is now nearest to another node."""
    rows = list(csv.DictReader((STORED / "town/riders.csv").read_text().splitlines()))
    rows[0] |= trip("street", (1700, 30), (2700, -20))
    moved = gpu_aco.from_tables(STORED / "town/vehicles.csv", rows, network=STORED / "town.osm")
    assert [violation.ids[0] for violation in gpu_aco.check(moved, plan)] == ["street"]


def test_a_plan_of_today_is_held_to_todays_rules(plan):
    problem, recent = town_with(), replace(plan, summary=replace(plan.summary, penalty=0.0))
    assert {"transfer_place", "travel_time"} <= {each.rule for each in gpu_aco.check(problem, recent)}


def test_a_search_goes_on_with_riders_on_their_vehicles_and_newcomers_at_todays_places(plan, tmp_path):
    problem = town_with(trip("new", (2400, 30), (3400, 30)))
    gpu_aco.solve(problem, from_plan=plan, waves=1).save(tmp_path / "next.json")
    after = Plan.load(tmp_path / "next.json")
    assert vehicles_of(plan).items() <= vehicles_of(after).items() and not after.unserved
    assert next(each for each in after.riders if each.id == "new").legs[0].origin == "3~4+400m"
    assert KEEPS_FIRST_MAP in after.notices and gpu_aco.check(problem, after) == []
    assert vehicles_of(gpu_aco.solve(problem, from_plan=after, waves=1)) == vehicles_of(after)


def test_a_live_booking_passes_against_the_files_read_afresh():
    problem, rider = town_with(), trip("new", (1100, 30), (2950, 30))
    plan = gpu_aco.solve(problem, waves=1)
    assert as_planned(problem, plan) is problem
    live = gpu_aco.LivePlan(problem, plan)
    quote = live.quote(rider)[0]
    live.book(quote)
    assert (quote.legs[0].origin, quote.legs[-1].destination) == ("2", "4")
    assert gpu_aco.check(live.problem, live.plan) == [] == gpu_aco.check(town_with(rider), live.plan)


def test_a_plan_records_whose_map_it_keeps_whatever_its_notices_say(plan):
    problem = town_with()
    for later in (gpu_aco.solve(problem, from_plan=plan, waves=1), gpu_aco.LivePlan(problem, plan).plan):
        assert later.made_by.map_of == "0.1.0+6baaf3a"
        assert gpu_aco.check(problem, replace(later, notices=[])) == []
        assert gpu_aco.check(problem, replace(later, made_by=later.made_by._replace(map_of=None))) != []


def test_dates_and_the_first_map_are_kept_together(plan):
    vehicles = csv.DictReader((STORED / "town/vehicles.csv").read_text().splitlines())
    dated = [row | {"date": "2025-03-03"} for row in vehicles]
    problem = gpu_aco.from_tables(dated, STORED / "town/riders.csv", network=STORED / "town.osm")
    later = gpu_aco.solve(problem, from_plan=plan, waves=1)
    assert gpu_aco.check(problem, plan) == [] == gpu_aco.check(problem, later)
    assert later.made_by.map_of == later.made_by.tables_of == "0.1.0+6baaf3a"
