"""Bare text is split as `str.split` would split it."""

import numpy as np
import pytest

from gpu_aco.io.tables.columns import cell_ends, split_columns, texts_of


@pytest.mark.parametrize("rows", [0, 1, 2, 5, 300])
@pytest.mark.parametrize("longest", [0, 1, 7, 8, 9, 17, 32, 33])
def test_columns_and_their_texts_hold_the_cells(rows, longest):
    random = np.random.default_rng([rows, longest])
    texts = ["x" * size + end for size in range(longest) for end in "ab"] + [""]
    columns = [[f"r{row}" for row in range(rows)], *(random.choice(texts, rows).tolist() for _ in range(3))]
    text = "a,b,c,d\n" + "".join(",".join(row) + "\n" for row in zip(*columns, strict=True))
    found = split_columns(text, cell_ends(text))
    assert found == columns
    for cells in found:
        distinct, index = texts_of(cells)
        assert np.array(distinct, object)[index].tolist() == cells


@pytest.mark.parametrize(
    "text", ["\n", "a,b\n1\n", "a,b\n1\n2,3,4\n", "a,b\n,\n1,2\n", "a\n\n1\n", ",\na,b\n"]
)
def test_uneven_or_blank_lines_are_left_to_the_csv_module(text):
    assert cell_ends(text) is None
