"""The live file's schema: it holds every field, its names are fixed, and damage is named."""

import dataclasses
import io
import json
import typing
import zipfile
from collections import ChainMap
from functools import reduce
from operator import getitem

import numpy as np
import pytest

from gpu_aco import InputError, LivePlan
from gpu_aco.live import storage
from gpu_aco.live.file_fields import Field, Part, Place, Value
from gpu_aco.live.file_schema import PROBLEM
from gpu_aco.model.problem import Problem
from tests.compat.stored import LIVE_FILES, SECOND, STORED, assert_same


def parts(kind=PROBLEM, seen=None):
    """The schema's part for each class."""
    seen = {} if seen is None else seen
    while not isinstance(kind, Part | str | None):
        kind = getattr(kind, "kind", None)
    if isinstance(kind, Part) and kind.make not in seen:
        seen[kind.make] = kind
        for field in kind.fields:
            parts(field.kind, seen)
    return seen


def classes(hint, seen):
    """The dataclasses that a type holds, at any depth."""
    if dataclasses.is_dataclass(hint) and hint not in seen:
        seen.add(hint)
        for each in typing.get_type_hints(hint).values():
            classes(each, seen)
    for each in typing.get_args(hint):
        if not isinstance(each, list):
            classes(each, seen)
    return seen


def test_every_field_of_the_problem_is_stored():
    stored = {
        make: sorted(each.attribute or each.name for each in part.fields) for make, part in parts().items()
    }
    assert stored == {
        make: sorted(each.name for each in dataclasses.fields(make) if each.init)
        for make in classes(Problem, set())
    }


def test_every_stored_name_is_documented():
    section = (STORED.parents[1] / "docs/live.md").read_text().partition("### The saved file")[2]
    names = {field.name for part in parts().values() for field in part.fields}
    assert {name for name in names if f"`{name}`" not in section} == set()


@pytest.mark.parametrize("file", LIVE_FILES)
def test_a_file_in_format_1_is_saved_in_format_2_with_nothing_lost(file, tmp_path):
    old = storage.load(SECOND / file)
    storage.save(tmp_path / "day.live", old)
    new = storage.load(tmp_path / "day.live")
    text = zipfile.Path(tmp_path / "day.live", "state.json").read_text()
    assert json.loads(text, parse_constant=pytest.fail)["format"] == 2
    assert_same(old.problem, new.problem)
    assert old[1:] == new[1:]


@pytest.mark.parametrize("name", ["rules", "town"])
def test_a_stored_file_in_format_2_still_loads_whole(name):
    source = SECOND / name / ("day.live" if name == "rules" else "from-6baaf3a.live")
    old, new = storage.load(source), storage.load(STORED / f"live-format-2-{name}.zip")
    assert_same(old.problem, new.problem)
    assert old[1:] == new[1:]


def test_a_field_that_was_renamed_or_added_still_reads_an_older_file():
    @dataclasses.dataclass
    class Fleet:
        seats: int
        spare: int

    fields = [
        Field("capacity", Value(int), "seats"),
        Field("spare", Value(int), absent=lambda place, before: before["seats"] + 1),
    ]
    assert Part(Fleet, fields).read({"capacity": 4}, Place(None, "fleet", ChainMap())) == Fleet(4, 5)


def npy(values):
    content = io.BytesIO()
    np.save(content, np.array(values))
    return content.getvalue()


GONE = object()


@pytest.mark.parametrize(
    ("where", "value", "message"),
    [
        ("format", 3, "is in format 3, and only formats 1 to 2 are known; upgrade"),
        ("kind", "other", "is damaged.*state.json is not that of a live plan"),
        (
            "problem/riders/anchor_of_tomorrow",
            [],
            "has problem/riders/anchor_of_tomorrow, which is not known",
        ),
        ("problem/settings/max_wait", GONE, "is damaged.*problem/settings/max_wait is missing"),
        ("problem/settings/max_wait", "soon", "is damaged.*problem/settings/max_wait: Expected `float`"),
        ("problem/clock/form", "sundial", "is damaged.*problem/clock/form: .*'sundial'"),
        (
            "problem/riders/linked",
            [""],
            r"is damaged.*problem/riders/linked has the shape \(1,\), not \(7,\)",
        ),
        ("transfers_promised", [], "is damaged.*transfers_promised: Expected `object`"),
        ("state.json", b"{", "is damaged.*state.json is not valid JSON"),
        ("plan.json", GONE, "is damaged.*its member plan.json is missing"),
        ("problem/vehicles/speed.npy", GONE, "is damaged.*its member problem/vehicles/speed.npy is missing"),
        ("problem/vehicles/speed.npy", npy([1.0]), r"is damaged.*speed has the shape \(1,\), not \(5,\)"),
        ("problem/vehicles/speed.npy", npy([[1.0]] * 5), "is damaged.*speed has 2 dimensions, not 1"),
        ("problem/vehicles/origin.npy", npy([0.5] * 5), "is damaged.*origin must hold whole numbers"),
        ("problem/vehicles/origin.npy", npy([6] * 5), "is damaged.*origin has an index outside the nodes"),
        ("problem/vehicles/origin.npy", npy([-1] * 5), "is damaged.*origin has an index outside the nodes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_damage_is_named(where, value, message, tmp_path):
    with zipfile.ZipFile(STORED / "live-format-2-rules.zip") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    state = json.loads(members["state.json"])
    *path, key = [where] if where in members else where.split("/")
    holder = members if where in members else reduce(getitem, path, state)
    holder[key] = value
    if value is GONE:
        del holder[key]
    if holder is not members:
        members["state.json"] = json.dumps(state)
    with zipfile.ZipFile(tmp_path / "day.live", "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    with pytest.raises(InputError, match=rf"day\.live {message}"):
        LivePlan.load(tmp_path / "day.live")
