import math

import numpy as np
import pandas as pd
import polars as pl
import pytest

from gpu_aco.io.instance import from_tables, read
from gpu_aco.io.tables import decoding, pairs
from gpu_aco.model.problem import OPEN_END
from gpu_aco.roads.roads import build_roads
from tests.io.samples import CASES, RIDER, VEHICLE, notices, refusal

IDS = ["A", "B", "C"]
TIMES = [[0, 60, 900.5], [120, 0, 60], [math.inf, 30, 0]]
GAPS = [[0, 60, 900.5], [120, 0, 60], [None, 30, 0]]
LONG = [{"from": a, "to": b, "time": GAPS[i][j]} for i, a in enumerate(IDS) for j, b in enumerate(IDS)]
FILES = {
    "square": ",A,B,C\nA,0,60,900.5\nB,120,0,60\nC,,30,0\n",
    "shuffled, with a title": "Times\n\nfrom/to,C,A,B\nB,60,120,\nC,,inf,30\nA,900.5,,60\n\n",
    "decimal commas": "id;A;B;C\r\nA;0;60;900,5\r\nB;120;0;60\r\nC;;30;0\r\n",
    "quoted": '"","A","B","C"\n"A","0","60","900.5"\n"B","120","0","60"\n"C","","30","0"\n',
    "no corner": "A\tB\tC\nA\t0\t60\t900.5\nB\t120\t0\t60\nC\t\t30\t0\n",
    "durations": ",A,B,C\nA,0,1 min,0:15:00.5\nB,2 min,0,60\nC, ,30 s,0\n",
    "long": "From,To,Time\nA,B,60\nA,C,900.5\nB,A,2 min\nB,C,60\nC,B,30\nA,B,60\n",
}
IN_MEMORY = {
    "array": np.array(GAPS, float),
    "lists": GAPS,
    "masked": np.ma.masked_invalid(TIMES),
    "pandas": pd.DataFrame(GAPS, IDS, IDS).iloc[::-1],
    "pandas with no labels": pd.DataFrame(GAPS),
    "pandas with a column of ids": pd.DataFrame(GAPS, IDS, IDS).reset_index(),
    "polars": pl.DataFrame({"id": IDS} | dict(zip(IDS, np.array(TIMES).T, strict=True))),
    "mappings": {a: dict(zip(IDS, row, strict=True)) for a, row in zip(IDS, GAPS, strict=True)},
    "long": LONG,
    "long pandas": pd.DataFrame(LONG),
}


def with_matrix(matrix, nodes=IDS, **more):
    return from_tables([VEHICLE], [RIDER], matrix=matrix, nodes=nodes, **more)


def saved(folder, text):
    (folder / "matrix.csv").write_bytes(text.encode())
    return folder / "matrix.csv"


def test_the_case_uses_its_matrix_and_not_straight_lines():
    loaded = read(CASES / "matrix")
    assert build_roads(loaded.network).pairs(loaded.riders.origin, loaded.riders.destination) == (1800, 1800)


@pytest.mark.parametrize("streamed", [False, True])
@pytest.mark.parametrize("name", FILES)
def test_a_file_reads_the_same_in_every_layout(tmp_path, monkeypatch, name, streamed):
    if streamed:
        monkeypatch.setattr(decoding, "_HELD_WHOLE", 0)
        monkeypatch.setattr(pairs, "_BLOCK", 2)
    assert with_matrix(saved(tmp_path, "\ufeff" + FILES[name])).network.matrix.time.tolist() == TIMES


@pytest.mark.parametrize("name", IN_MEMORY)
def test_a_table_in_memory_reads_the_same_in_every_layout(name):
    loaded = with_matrix(IN_MEMORY[name])
    assert loaded.network.matrix.time.tolist() == TIMES
    assert "no time for 1 of its 6 pairs, such as 'C' to 'A'" in notices(loaded)


def test_each_entry_is_used_as_it_is():
    roads = build_roads(with_matrix(TIMES, distances=np.full((3, 3), 7)).network)
    time, length = roads.pairs([0, 2, 1, 1], [2, 0, 1, OPEN_END])
    assert (time.tolist(), length.tolist()) == ([900.5, math.inf, 0, 0], [7, math.inf, 0, 0])
    starts, nodes = roads.paths([0, 2, 1], [2, 0, OPEN_END])
    assert (starts.tolist(), nodes.tolist()) == ([0, 2, 2, 3], [0, 2, 1])
    assert not roads.metric and not roads.symmetric


def test_a_long_table_may_have_lengths_and_needs_no_nodes():
    rows = [{"o": "B", "d": "A", "secs": 5, "m": 50}]
    columns = {"o": "from", "d": "to", "secs": "time", "m": "length"}
    network = with_matrix(rows, None, settings={"columns": columns}).network
    assert (network.id, network.matrix.length.tolist()) == (["B", "A"], [[0, 50], [math.inf, 0]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",A,B\nA,0,-5\nB,1,0", "matrix.csv, row 2: the time to 'B', -5, must not be negative"),
        (",A,B\nA,0,1\nB,nan,0", "row 3: the time to 'A', 'nan', is not a number"),
        (',A,B\nA,"0,1"\nB,1,0', "row 2: has 2 cells"),
        (",A,B\nA,0,1\nB,1", "row 3: has 2 cells, but the header has 3"),
        (",A,B\nA,0,1\nA,1,0", "row 3: duplicate id 'A', first used in row 2"),
        (",A,A\nA,0,1", "has the id 'A' twice"),
        (";A;B\nA;0;1.234\nB;1;0", "'1.234', is ambiguous"),
        ("0,5,7\n6,0,3\n7,3,0", "are not those down its side"),
        ("0,5,7\n5,0,3\n7,3,0", "names none of the nodes"),
        ("", "has no header"),
        ("from,to,time\n", "has no rows"),
        ("from,to,time\nA,B,1\nB,A,1\nB,C,1\nA,B,2", "row 5: 'A' to 'B' is given twice"),
        ("from,to,time,length\nA,B,1,5\nB,A,1,", "no length for 'B' to 'A'"),
        ("origin,destination,duration\nA,B,1", "'duration'. Did you mean time?"),
        ("from,to,length\nA,B,1", "the column time is missing"),
    ],
)
def test_a_bad_file_is_refused_with_its_row_and_cause(tmp_path, monkeypatch, text, cause):
    monkeypatch.setattr(pairs, "_BLOCK", 3)
    assert cause in refusal(with_matrix, saved(tmp_path, text))


def test_a_bad_array_is_refused():
    assert "it needs nodes" in refusal(with_matrix, TIMES, None)
    assert "shape (2, 3), but there are 3 nodes" in refusal(with_matrix, TIMES[:2])
    assert "differ in length" in refusal(with_matrix, [[0], [0, 1]])
    assert "needs a matrix of times" in refusal(
        with_matrix, None, [{"id": "A", "x": 0, "y": 0}], distances=TIMES
    )


def test_the_callers_array_is_left_alone():
    ones = np.ones((3, 3))
    assert "from a node to itself was taken as 0" in notices(with_matrix(ones))
    assert ones.all()
