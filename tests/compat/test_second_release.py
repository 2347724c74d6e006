"""The plans and live files of commit 4b1fcee load whole, pass the check, and can be gone on from."""

import json
import shutil
import zipfile
from dataclasses import replace

import pytest

import gpu_aco
from gpu_aco import InputError, LivePlan, Plan
from gpu_aco.cli.main import main
from gpu_aco.compat.planned import as_planned
from gpu_aco.io.additions import with_rider
from gpu_aco.live import storage
from gpu_aco.model.plan import MadeBy
from tests.compat.stored import (
    BOOKED_LIVE,
    LIVE_FILES,
    SECOND,
    assert_same,
    assert_within,
    bookings,
    instance_of,
    past,
)
from tests.search.cases import solved

PLANS = [f"{name}/{file}.json" for name in BOOKED_LIVE for file in ("plan", "plan-now")]
PLANS.append("town/plan-from-6baaf3a.json")


@pytest.mark.parametrize("file", PLANS)
def test_a_plan_loads_whole_passes_and_has_a_report(file, tmp_path):
    plan, problem = Plan.load(SECOND / file), instance_of(file)
    plan.save(tmp_path / "again.json")
    assert_within(json.loads((SECOND / file).read_text()), json.loads((tmp_path / "again.json").read_text()))
    assert gpu_aco.check(problem, plan) == []
    gpu_aco.report(problem, plan, tmp_path / "report.html")


@pytest.mark.parametrize("file", PLANS)
def test_a_search_and_a_live_plan_go_on_from_a_plan(file):
    plan, problem = Plan.load(SECOND / file), instance_of(file)
    live = LivePlan(problem, plan).plan
    assert gpu_aco.check(problem, live) == []
    for later in (solved(problem, from_plan=plan), live):
        assert bookings(plan) and bookings(plan) <= bookings(later)
        if (now := plan.summary.now) is not None:
            assert past(later, now) == past(plan, now) != set()


@pytest.mark.parametrize("file", LIVE_FILES)
def test_a_live_file_holds_the_problem_that_its_tables_give(file):
    stored, problem = storage.load(SECOND / file), instance_of(file)
    row = {"id": "new"} | BOOKED_LIVE[file.partition("/")[0]]
    assert_same(stored.problem, with_rider(as_planned(problem, stored.plan, going_on=True), row))


@pytest.mark.parametrize("file", LIVE_FILES)
def test_a_live_file_keeps_its_plan_and_goes_on(file, tmp_path):
    (tmp_path / "plan.json").write_bytes(zipfile.Path(SECOND / file, "plan.json").read_bytes())
    saved, live = Plan.load(tmp_path / "plan.json"), LivePlan.load(SECOND / file, instance_of(file))
    now = saved.summary.now
    assert (live.plan.summary.now, bookings(live.plan)) == (now, bookings(saved))
    assert past(live.plan, now) == past(saved, now) != set()
    assert live.plan.promised == pytest.approx(saved.promised, abs=1e-5, rel=0)
    assert gpu_aco.check(live.problem, live.plan) == []

    live.cancel("new")
    live.book(live.quote({"id": "next"} | BOOKED_LIVE[file.partition("/")[0]])[0])
    live.advance(now + 1)
    live.save(tmp_path / "again.live")
    again = LivePlan.load(tmp_path / "again.live")
    assert bookings(again.plan) == bookings(live.plan)
    assert gpu_aco.check(again.problem, again.plan) == []


def test_columns_that_it_ignored_do_not_bind_its_plan_or_its_live_file():
    problem, plan = gpu_aco.read(SECOND / "ignored"), Plan.load(SECOND / "ignored/plan.json")
    assert problem.riders.demand.tolist() == [4, 1]
    for each in (plan, LivePlan.load(SECOND / "ignored/day.live", problem).plan):
        assert len(each.riders) == 2
        assert gpu_aco.check(problem, each) == []
    assert gpu_aco.check(problem, replace(plan, made_by=MadeBy("0.2.0", 0, {})))


@pytest.mark.parametrize(
    ("header", "ann", "bo", "cause"),
    [
        ("after", "Bo", "Ann", "makes a circle"),
        ("after", "", "ghost", "is an unknown rider"),
        ("companions", "", "-1", "must be"),
        ("vehicle,companions", "van,3", "van,0", "cannot all be kept"),
        ("vehicle,alone", "van,yes", "van,no", "cannot all be kept"),
    ],
)
def test_an_instance_that_a_later_rule_refuses_opens_with_its_plan_or_with_that_column_ignored(
    header, ann, bo, cause, tmp_path
):
    folder = shutil.copytree(SECOND / "ignored", tmp_path / "day")
    trip, plan = "A,B,09:00,09:05", str(folder / "plan.json")
    (folder / "riders.csv").write_text(
        f"id,origin,destination,pickup_earliest,pickup_latest,{header}\nAnn,{trip},{ann}\nBo,{trip},{bo}\n"
    )
    (folder / "settings.toml").write_text('columns.Lunch = "ignore"\n')
    with pytest.raises(InputError, match=cause):
        solved(gpu_aco.read(folder))

    later = str(tmp_path / "later.json")
    assert main(["check", str(folder), plan]) == 0
    assert main(["report", str(folder), plan, "-o", str(tmp_path / "report.html")]) == 0
    assert main(["solve", str(folder), "--from", plan, "--waves", "1", "-o", later]) == 0
    assert main(["check", str(folder), later]) == 0 and len(Plan.load(later).riders) == 2

    with (folder / "settings.toml").open("a") as settings:
        settings.write(f'columns.{header.split(",")[-1]} = "ignore"\n')
    assert len(solved(gpu_aco.read(folder)).riders) == 2
