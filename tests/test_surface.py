"""What users may rely on. stored/surface.txt is today's, and those of earlier releases must stay as they are.

After an addition, write the file again: python -m tests.test_surface
"""

import dataclasses
import inspect
import json
from argparse import ArgumentParser
from pathlib import Path

import pytest

import gpu_aco
from gpu_aco.cli.main import main
from gpu_aco.cli.parser import build_parser
from gpu_aco.model import plan, trace
from tests.compat.stored import assert_within

STORED = Path(__file__).parent / "stored"
INSTANCE, PLAN = STORED / "paper", STORED / "plan-format-1.json"
PARTS_OF_A_PLAN = "Journey", "Leg", "MadeBy", "Milestone", "Omission", "Route", "Stop", "Summary"
PARTS_OF_A_TRACE = "AntPath", "ColonyTrace", "Iteration", "Nest", "Pheromone"


def public():
    """Each name and what it stands for, classes' own methods and properties included."""
    named = [(name, getattr(gpu_aco, name)) for name in gpu_aco.__all__]
    named += [(name, getattr(plan, name)) for name in PARTS_OF_A_PLAN]
    for name, value in named + [(name, getattr(trace, name)) for name in PARTS_OF_A_TRACE]:
        yield name, value
        for member, attribute in sorted(vars(value).items()) if inspect.isclass(value) else []:
            if not member.startswith("_") and member not in field_names(value):
                yield (
                    f"{name}.{member}",
                    attribute if isinstance(attribute, property) else getattr(value, member),
                )


def field_names(kind):
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind)]
    return getattr(kind, "_fields", ())


def signature(function):
    """Names, kinds and defaults. Annotations are left out, since each Python spells them its own way."""
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))


def python_surface():
    for name, value in public():
        if inspect.isclass(value) and issubclass(value, Exception):
            yield f"{name} is a {value.__base__.__name__}"
        elif inspect.isclass(value) and field_names(value):
            yield from (f"{name}.{field}" for field in field_names(value) if not field.startswith("_"))
        else:
            yield name + (signature(value) if callable(value) else "")


def command_surface(parser: ArgumentParser):
    for action in parser._actions:
        if action.dest == "command":
            for command in action.choices.values():
                yield from command_surface(command)
        elif action.dest != "help":
            words = [parser.prog, *(action.option_strings or [action.metavar])]
            words += ["|".join(action.choices)] if action.choices else []
            words += [action.type.__name__] if action.type else []
            words += [f"= {action.default}"] if action.nargs != 0 and action.default is not None else []
            yield " ".join(words)


def surface():
    return [*python_surface(), *command_surface(build_parser())]


def test_the_names_signatures_and_flags_are_the_stored_ones():
    assert surface() == (STORED / "surface.txt").read_text().splitlines()


@pytest.mark.parametrize("file", ["surface-0.1.txt", "4b1fcee/surface.txt"])
def test_every_call_and_flag_of_an_earlier_release_still_works(file):
    """A function may gain arguments that have defaults, after its own. A flag may take more than a float."""
    now = surface()
    for line in (STORED / file).read_text().splitlines():
        if line in now:
            continue
        if line.startswith("gpu-aco "):
            _, command, flag, kind = line.split()
            given = vars(build_parser().parse_args([command, "instance", flag, "2.5"]))
            assert (kind, float(given[flag[2:].replace("-", "_")])) == ("float", 2.5)
            continue
        name, old = line.removesuffix(")").split("(", 1)
        (new,) = (each[len(name) + 1 : -1].split(", ") for each in now if each.startswith(f"{name}("))
        old = old.split(", ")
        positional = old[: old.index("*")] if "*" in old else old
        assert new[: len(positional)] == positional
        assert set(old) <= set(new)
        assert all("=" in each or each == "*" for each in set(new) - set(old))


def test_nothing_else_looks_public():
    """The package hands out the stored names alone, and none of the others that their modules hold."""
    lines = (STORED / "surface.txt").read_text().splitlines()
    stored = {line.split()[0].split("(")[0].split(".")[0] for line in lines}
    stored -= {"gpu-aco", *PARTS_OF_A_PLAN, *PARTS_OF_A_TRACE}
    nearby = {name for each in stored for name in vars(inspect.getmodule(getattr(gpu_aco, each)))}
    assert {name for name in nearby - set(vars(gpu_aco)) if hasattr(gpu_aco, name)} == stored
    with pytest.raises(AttributeError, match="no attribute 'sovle'"):
        _ = gpu_aco.sovle


def test_every_public_name_has_a_docstring():
    # A dataclass or named tuple with none is given its signature instead.
    assert [name for name, value in public() if (value.__doc__ or f"{name}(").startswith(f"{name}(")] == []


def test_a_stored_plan_loads_whole(tmp_path):
    gpu_aco.Plan.load(PLAN).save(tmp_path / "again.json")
    stored = json.loads(PLAN.read_text())
    assert stored["format"] == 1
    assert_within(stored, json.loads((tmp_path / "again.json").read_text()))


def test_a_stored_plan_passes_the_check():
    assert main(["check", str(INSTANCE), str(PLAN)]) == 0


def test_a_search_goes_on_from_a_stored_plan(tmp_path):
    def bookings(path):
        return {(rider.id, *(leg[:3] for leg in rider.legs)) for rider in gpu_aco.Plan.load(path).riders}

    later = tmp_path / "later.json"
    assert main(["solve", str(INSTANCE), "--from", str(PLAN), "--waves", "1", "-o", str(later)]) == 0
    assert main(["check", str(INSTANCE), str(later)]) == 0
    assert any(len(booking) > 2 for booking in bookings(PLAN)), "the stored plan must hold a transfer"
    assert bookings(PLAN) <= bookings(later)


if __name__ == "__main__":
    (STORED / "surface.txt").write_text("\n".join(surface()) + "\n")
