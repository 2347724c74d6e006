import pytest

import gpu_aco
from benchmarks import paper
from gpu_aco.compiling import EXAMPLE


def tables(text):
    """Each table's rows, by their first cell."""
    blocks = [block.splitlines()[2:] for block in text.split("\n\n") if block.startswith("|")]
    cells = [[[cell.strip() for cell in line.split("|")[1:-1]] for line in block] for block in blocks]
    return [{row[0]: row[1:] for row in block} for block in cells]


def pair(cell):
    return [float(each.replace(",", "")) for each in cell.split(" / ")]


def test_the_papers_tables(capsys):
    paper.rider_by_rider(seeds=2)
    text = capsys.readouterr().out
    found, booked = tables(text)
    assert "lengths are fitted" in text
    assert found["35"][:2] == [paper.PUBLISHED["35"].journey] * 2
    assert [cell.partition(" (cost")[0] for cell in booked["33"]] == ["4"] * 3
    assert booked["32"] == ["none"] * 3
    one_way, two_way = pair(found["all"][2])
    assert one_way != two_way
    assert one_way == pytest.approx(sum(pair(found[rider][2])[0] for rider in paper.PUBLISHED), abs=3)
    assert float(found["all"][3]) == pytest.approx(two_way / one_way, abs=0.01)
    assert found["all"][-1] == "0.78"


def test_a_rider_is_searched_for_after_the_earlier_ones_only():
    problem = gpu_aco.read(EXAMPLE)
    plan = gpu_aco.solve(problem, method="paper", quiet=True)
    served = paper.routes_at_turn(problem, plan, "34").routes.served
    assert served[:30].sum() == plan.summary.served["1"]
    assert served[30:].tolist() == [False, False, True, False, False]


def test_each_parameter_reaches_the_colony(capsys):
    paper.parameter_study(gpu_aco.generate(60, nodes=100), seeds=1)
    (rows,) = tables(capsys.readouterr().out)
    base = rows.pop("the paper's values")
    assert pair(base[2])[0] == 1
    assert pair(rows["`m = 5`"][2])[0] < 0.5 < 1 < pair(rows["`m = 20`"][2])[0]
    assert [name for name in ("`rho = 0.3`", "`alpha = 2`", "`beta = 3`") if rows[name][:3] == base[:3]] == []


def test_a_fleet_with_nobody_to_search_for_is_refused():
    with pytest.raises(gpu_aco.InputError, match="no rider"):
        paper.parameter_study(gpu_aco.generate(5, 0, nodes=100), seeds=1)
