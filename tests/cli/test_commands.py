"""The other commands, and what all share: exit statuses, messages and --quiet."""

import json
import re
import shutil
import sys
from pathlib import Path

import pytest

import gpu_aco
from tests.io.map_samples import NET

COMMANDS = {
    "demo": "demo",
    "solve": "solve city --waves 1",
    "check": "check city plan.json",
    "report": "report city plan.json",
    "generate": "generate town --vehicles 5 --nodes 25",
    "doctor": "doctor",
}


@pytest.fixture(autouse=True)
def no_cupy(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)
    monkeypatch.setattr("gpu_aco.cli.doctor._VEHICLES", 20)


def test_help_names_every_command(cli):
    listed = re.findall(r"^    (\w+)  +\w", cli("--help").out, re.MULTILINE)
    assert set(listed) == {*COMMANDS, "compile"}
    assert all(cli(f"{command} --help").out.startswith(f"usage: gpu-aco {command}") for command in listed)
    assert cli("--version") == (0, f"gpu-aco {gpu_aco.__version__}\n", "")


@pytest.mark.parametrize("command", COMMANDS)
def test_quiet_prints_nothing(cli, command):
    lines = Path("city/riders.csv").read_text().splitlines()
    Path("city/riders.csv").write_text("".join(f"{line},telephone\n" for line in lines))  # earns a notice
    assert "Note: " in cli(COMMANDS["check"]).err
    assert cli(f"{COMMANDS[command]} --quiet") == (0, "", "")


def test_the_demo_tells_of_each_class_2_rider(cli):
    status, out, _ = cli("demo -o demo.json")
    assert status == 0
    assert "class 1: 28 of 30" in out
    assert len(re.findall(r"^Rider ", out, re.MULTILINE)) == 5
    assert gpu_aco.Plan.load("demo.json").summary.served["2"] >= 3


@pytest.mark.parametrize("flags", ["", "--quiet"])
def test_check_names_a_broken_rule(cli, flags):
    assert "The plan is valid" in cli("check city plan.json").out
    plan = json.loads(Path("plan.json").read_text())
    plan["riders"][0]["cost"] += 1
    Path("plan.json").write_text(json.dumps(plan))
    status, out, _ = cli(f"check city plan.json {flags}")
    assert status == 1
    assert plan["riders"][0]["id"] in out
    assert ("not valid" in out) == (not flags)


@pytest.mark.parametrize(("flags", "path"), [("", "report.html"), ("-o day.html", "day.html")])
def test_report_writes_one_page(cli, flags, path):
    assert cli(f"report city plan.json {flags}")[:2] == (0, f"report: {path}\n")
    assert "</html>" in Path(path).read_text(encoding="utf-8")


def test_generate_follows_its_seed_and_replaces_only_by_force(cli):
    size = "--vehicles 6 --riders 9 --nodes 25"
    assert cli(f"generate a {size}").out == "a: 6 vehicles, 9 riders, 25 nodes\n"
    cli(f"generate -o b {size} --seed 0")
    first = Path("a/riders.csv").read_text()
    assert "--force" in cli(f"generate a {size} --seed 1").err
    assert Path("a/riders.csv").read_text() == Path("b/riders.csv").read_text() == first
    assert cli(f"generate a {size} --seed 1 --force").status == 0
    assert Path("a/riders.csv").read_text() != first


def test_generate_draws_from_a_network_s_trip_table(cli):
    Path("net.tntp").write_text(NET)
    Path("trips.tntp").write_text("<NUMBER OF ZONES> 2\n<END OF METADATA>\n\nOrigin 1\n 2 : 10.0;\n")
    assert cli("generate real --vehicles 8 --network net.tntp --trips trips.tntp").status == 0
    riders = gpu_aco.read("real").riders
    assert len(set(zip(riders.origin, riders.destination, strict=True))) == 1


def test_doctor_and_solve_say_why_there_is_no_gpu(cli):
    status, out, _ = cli("doctor")
    assert status == 0
    assert all(part in out for part in ("backend: numpy", "no GPU: CuPy is not installed", "plan is valid"))
    assert "CuPy is not installed" in cli("solve city --waves 0").err
    assert "CuPy" not in cli("solve city --waves 0 --backend numpy").err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "required: COMMAND"),
        ("slove city", "invalid choice"),
        ("solve", "required: INSTANCE"),
        ("solve city --wave 1", "unrecognized arguments: --wave 1"),
        ("solve city --waves many", "invalid int"),
        ("solve city --waves -1", "waves must be"),
        ("solve city --time-limit nan", "time_limit must be"),
        ("solve city --threads 0", "threads must be"),
        ("solve city --seed -1", "seed must be"),
        ("solve city --rho 2", "rho must be"),
        ("solve city --search both", "invalid choice"),
        ("solve city --allow-changes", "earlier plan"),
        ("solve city --from nothing.json", "nothing.json"),
        ("solve city --from city/riders.csv", "riders.csv"),
        ("solve city --network nothing.osm", "nothing.osm"),
        ("solve city -o same --stops same", "both be written"),
        ("solve city --backend cupy", 'pip install ".[cuda13]"'),
        ("solve nowhere", "nowhere does not exist"),
        ("solve .", "has no vehicles.csv"),
        ("check city", "required: PLAN"),
        ("check city nothing.json", "nothing.json"),
        ("check plan.json city", "cannot read city"),
        ("report city plan.json -o nowhere/page.html", "cannot write"),
        ("demo -o nowhere/plan.json", "cannot write"),
        ("generate", "FOLDER -o/--output is required"),
        ("generate town --vehicles -1", "vehicles must be"),
        ("generate town --trips nothing.tntp", "needs the network"),
        ("generate plan.json --vehicles 2", "cannot write to plan.json"),
        ("doctor --backend cupy", 'pip install ".[cuda13]"'),
    ],
)
def test_bad_input_gets_a_message_and_status_2(cli, line, cause):
    status, _, err = cli(line)
    assert status == 2
    assert cause in err.splitlines()[-1]  # the lines before it are the usage, which names every argument


@pytest.mark.parametrize(
    ("module", "line", "extra"),
    [
        ("distributed", "solve city --scheduler inproc://unused", "dask"),
        ("python_calamine", "solve book.xlsx", "excel"),
        ("osmium", "solve trips --network map.osm", "osm"),
    ],
)
def test_a_missing_extra_prints_its_install_command(cli, module, line, extra, monkeypatch):
    pytest.importorskip("openpyxl").Workbook().save("book.xlsx")
    Path("map.osm").write_text('<osm version="0.6"/>')
    shutil.copytree("city", "trips", ignore=shutil.ignore_patterns("edges.csv", "nodes.csv"))
    monkeypatch.setitem(sys.modules, module, None)
    status, _, err = cli(line)
    assert status == 2
    assert f'pip install ".[{extra}]"' in err


@pytest.mark.parametrize(("fault", "status"), [(KeyboardInterrupt, 130), (MemoryError, 2)])
def test_a_stop_while_reading_leaves_the_old_plan(cli, fault, status, monkeypatch):
    def read(*_, **__):
        raise fault

    monkeypatch.setattr("gpu_aco.cli.reading.read", read)
    before = Path("plan.json").read_bytes()
    outcome = cli("solve city -o plan.json")
    assert (outcome.status, outcome.err[:9]) == (status, "gpu-aco: ")
    assert Path("plan.json").read_bytes() == before


def test_ids_cannot_drive_the_terminal(cli):
    name = "\x1b[2J\u202e[bold]x"
    Path("odd").mkdir()

    def write(table, text):
        Path("odd", table).write_text(text, encoding="utf-8")

    write("nodes.csv", "id,x,y\na,0,0\nb,1,0\n")
    write("vehicles.csv", f"id,origin,destination,capacity,{name}\nv{name},a,b,2,1\n")
    write("riders.csv", f"id,origin,destination\n{name},a,b\n")
    outcomes = [cli("solve odd --waves 1 -o odd.json"), cli("check city odd.json")]
    outcomes += [cli("report city odd.json"), cli("solve city --waves 0 --from odd.json")]
    write("riders.csv", f"id,origin,destination\n{name},{name},b\n{name},a,b\n")
    outcomes.append(cli("solve odd"))
    assert [outcomes[index].status for index in (0, 1, 4)] == [0, 1, 2]
    assert "\\x1b[2J" in outcomes[1].out
    assert all((out + err).replace("\n", "").isprintable() for _, out, err in outcomes)
