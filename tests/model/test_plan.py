import dataclasses
import json

import numpy as np
import pytest

from gpu_aco.model.errors import InputError
from gpu_aco.model.plan import Change, Harsh, Leg, Milestone, Omission, Place, Plan
from tests.worked_example import example, example_document, load_document


def test_a_plan_with_only_the_common_fields_loads(tmp_path):
    plan = load_document(example_document() | {"comment": "ignored"}, tmp_path)
    assert plan.riders[0].legs[1] == Leg("v2", "B", "C", 40, 52)
    assert plan.summary.served == {"1": 1, "2": 1}
    assert plan.progress == []


def test_a_saved_plan_loads_unchanged(tmp_path):
    _, plan = example(tmp_path, solo='济南 "\n')
    summary = dataclasses.replace(plan.summary, max_transfers=0, interrupted=True, ant_moves=np.int64(3))
    plan = dataclasses.replace(plan, summary=summary, progress=[Milestone(1, 1, 1, 0.1 + 0.2)])
    plan.save(tmp_path / "plan.json")
    assert Plan.load(tmp_path / "plan.json") == plan


def test_the_file_uses_the_names_of_format_1(tmp_path):
    given = example_document()
    load_document(given, tmp_path).save(tmp_path / "plan.json")
    saved = json.loads((tmp_path / "plan.json").read_text())
    for key in ("format", "riders", "unserved", "skipped_vehicles"):
        assert saved[key] == given[key]
    assert saved["vehicles"][0]["stops"] == given["vehicles"][0]["stops"]
    assert saved["summary"].items() >= given["summary"].items()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "format 2.*upgrade"),
        ('"format": 1,', "", "not a plan"),
        ('"format": 1,', '"format": 1', "not valid JSON.*line 1"),
        ('"time": 22', '"time": NaN', r"vehicles\[0\].stops\[2\].time must be a finite number, not NaN"),
        ('"time": 22', '"time": 1e999', "finite number"),
        ('"time": 22', '"time": ' + "9" * 400, "finite number"),
        ('"time": 22', '"time": "22"', 'not "22"'),
        ('"time": 22', '"time": true', "not true"),
        ('"from": "E",', "", r"riders\[1\].legs\[0\].from is missing"),
        ('"id": "v1"', '"id": 1', r"vehicles\[0\].id must be text"),
        ('"transfers": 1', '"transfers": 1.5', "summary.transfers must be a whole number"),
        ('"served": {"1": 1, ', '"served": {', "summary.served.1 is missing"),
        ('"unserved": [', '"unserved": [[], ', r"unserved\[0\] must be an object, not a list"),
        ('"format": 1', '"format": ' + "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_a_malformed_plan_is_refused_with_the_place_and_cause(tmp_path, old, new, message):
    path = tmp_path / "plan.json"
    path.write_text(json.dumps(example_document()).replace(old, new))
    with pytest.raises(InputError, match=rf"plan\.json.*{message}"):
        Plan.load(path)


def test_a_missing_file_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        Plan.load(tmp_path / "absent.json")


def test_the_optional_fields_are_kept_and_sit_where_format_1_puts_them(tmp_path):
    _, plan = example(tmp_path)
    harsh = [Harsh("long_wait", 1, "over 7.5 at a transfer", "the setting max_wait = 7.5")]
    plan = dataclasses.replace(
        plan,
        summary=dataclasses.replace(plan.summary, penalty=0.0, now=0.0, harsh=harsh),
        notices=["a gate is private"],
        changes=[Change("solo", "time", "boards 2 later")],
        places={"A": Place("Markt", 0.0, 4.5), "E": Place("Station")},
        promised={"solo": 0.0},
    )
    plan.save(tmp_path / "plan.json")
    assert Plan.load(tmp_path / "plan.json") == plan
    saved = json.loads((tmp_path / "plan.json").read_text())
    depart, _, board, alight, *_ = saved["vehicles"][0]["stops"]
    assert depart == {"node": "A", "time": 0, "action": "depart", "name": "Markt", "lat": 0, "lon": 4.5}
    assert board == {"node": "E", "time": 22, "action": "board", "rider": "solo", "name": "Station"}
    assert alight == {"node": "B", "time": 32, "action": "alight", "rider": "solo"}
    assert [journey.get("promised") for journey in saved["riders"]] == [None, 0]
    assert saved["changes"] == [{"rider": "solo", "kind": "time", "detail": "boards 2 later"}]


@pytest.mark.parametrize("name", ['":null', "\udcff", np.str_("r")], ids=ascii)
def test_a_long_plan_with_an_odd_id_is_kept(tmp_path, name):
    unserved = [Omission(f"r{number}", "no_pickup") for number in range(1000)]
    plan = dataclasses.replace(example(tmp_path)[1], unserved=[*unserved, Omission(name, "no_pickup")])
    plan.save(tmp_path / "plan.json")
    assert Plan.load(tmp_path / "plan.json") == plan


def test_a_number_that_is_not_finite_is_never_written(tmp_path):
    _, plan = example(tmp_path)
    plan.riders[1] = plan.riders[1]._replace(cost=np.nan)
    with pytest.raises(ValueError, match="not JSON compliant"):
        plan.save(tmp_path / "plan.json")
    assert [path.name for path in tmp_path.iterdir()] == ["given.json"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_plan_from_another_program_may_have_a_byte_order_mark_and_counts_with_decimals(tmp_path, encoding):
    text = json.dumps(example_document()).replace('"transfers": 1', '"transfers": 1.0')
    (tmp_path / "plan.json").write_text(text, encoding)
    assert str(Plan.load(tmp_path / "plan.json").summary) == str(example(tmp_path)[1].summary)
