import dataclasses
import json

import numpy as np
import pytest

from gpu_aco.model.errors import InputError
from gpu_aco.model.plan import Leg, Milestone, Plan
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
