import re

import pytest

from gpu_aco.io import limits
from gpu_aco.io.instance import read
from tests.io.samples import FILES, assert_same, notices, refusal, write_folder


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def header(change):
    return lambda text: change(text[: text.index("\n")]) + text[text.index("\n") :]


def grouped(text, mark):
    return re.sub(r"\b(\d\d?)(\d{3})\b", rf"\1{mark}\2", text)


def european(text):
    return text.replace(",", ";").replace(".", ",")


FORMS = {
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")
    },
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(",", "\t"),
    "decimal comma": european,
    "thousands points": lambda text: grouped(european(text), "."),
    "thousands spaces": lambda text: grouped(european(text), "\xa0"),
    "padding": lambda text: text.replace(",", " , "),
    "padded quotes": each_line(lambda line: ", ".join(f'"{cell}" ' for cell in line.split(","))),
    "trailing separator": each_line(lambda line: line + ","),
    "empty rows": each_line(lambda line: f"{line}\n\n{',' * line.count(',')}"),
    "title": lambda text: "sep=,\nTrips; week 12, final\n\n" + text,
    "title as wide as the table": lambda text: "Trips" + "," * text.split("\n")[0].count(",") + "\n" + text,
    "spaced capitals": header(lambda line: line.upper().replace("_", " ")),
    "hyphens": header(lambda line: line.title().replace("_", "-")),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, form):
    saved = {f"{name}_csv": FORMS[form](FILES[f"{name}.csv"]) for name in ("vehicles", "riders", "edges")}
    assert_same(read(write_folder(tmp_path / "saved", **saved)), read(write_folder(tmp_path / "clean")))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Müller", "cp1252"), ("Иван", "cp1251"), ("张伟", "gbk"), ("田中", "cp932"), ("김민준", "cp949")],
)
def test_a_code_page_is_recognised_and_named(tmp_path, name, encoding):
    read_problem = read(
        write_folder(tmp_path, riders_csv=FILES["riders.csv"].replace("Zoë", name).encode(encoding))
    )
    assert read_problem.riders.id[0] == name
    assert "riders.csv is not UTF-8" in notices(read_problem)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("from;to;length\nA;B;1.234\n", "row 2: length '1.234' is ambiguous"),
        ('from,to,length\nA,B,"1,234"\n', "row 2: length '1,234' is ambiguous"),
        ("from,to,length\nA,B,12,5\n", "row 2: has 4 cells"),
        ("from,to,length,two_way\nA,B,1,1\nB,C,1", "row 3: has 3 cells"),
        ('from,to,length,note\nA,B,1,"open\nB,C,1,x\n', "row 2: a quote is not closed"),
        ("from,to,length,Length\nA,B,1,2\n", "length appears twice"),
        ("A,B,1\n", "has no header"),
        ("", "is empty"),
        ("from,to,length\n", "has no rows"),
        (b"PK\x03\x04", "is a workbook"),
        ("from,to,length" + "," * limits.COLUMNS, "the limit is 1,000"),
    ],
)
def test_a_file_in_doubt_is_refused_with_its_cause(tmp_path, content, cause):
    message = refusal(read, write_folder(tmp_path, edges_csv=content))
    assert message.startswith("edges.csv") and cause in message


@pytest.mark.parametrize("limit", ["FILE_BYTES", "ROWS", "CELLS", "SETTINGS_BYTES"])
def test_a_file_past_a_limit_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 3)
    assert "the limit is 3" in refusal(read, write_folder(tmp_path))


def test_tables_are_found_under_any_letter_case_and_extension(tmp_path):
    folder = write_folder(tmp_path / "other", riders_csv=None, Riders_TSV=FILES["riders.csv"], notes_txt="hi")
    assert_same(read(folder), read(write_folder(tmp_path / "clean")))


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"riders_csv": None}, "has no riders.csv"),
        ({"riders_tsv": ""}, "has both 'riders.csv' and 'riders.tsv'"),
        ({"edges_csv": None, "edge_csv": ""}, "Did you mean edges?"),
        ({"settings_toml": None, "settings_toml_txt": ""}, "Did you mean settings?"),
        ({"edges_csv": None, "edges_xls": ""}, "Save it as CSV or xlsx"),
        ({"settings_toml": "max_wait = 10 min"}, "settings.toml is not valid TOML"),
    ],
)
def test_a_folder_in_doubt_is_refused_with_its_cause(tmp_path, files, cause):
    assert cause in refusal(read, write_folder(tmp_path, **files))


def test_a_path_that_is_no_instance_is_refused(tmp_path):
    assert "does not exist" in refusal(read, tmp_path / "absent")
    assert "Give the folder" in refusal(read, write_folder(tmp_path) / "riders.csv")


@pytest.mark.parametrize(
    "files",
    [
        {"settings_toml": '\ufeff[solver]\nMax-Transfers = "2"\r\nmax_wait = "10 min" # at most'},
        {"settings_toml": None, "settings_csv": "setting,value\nmax transfers,2\nmax_wait,10 min\n"},
        {"settings_toml": None, "settings_csv": "max_transfers;max_wait\n2;600,0\n"},
    ],
)
def test_settings_read_the_same_in_every_form(tmp_path, files):
    settings = read(write_folder(tmp_path, **files)).settings
    assert (settings.max_transfers, settings.max_wait) == (2, 600)


@pytest.mark.parametrize("padding", ["\xa0", "\u202f", "\t", " \xa0"])
def test_any_space_may_pad_a_quoted_cell(tmp_path, padding):
    rows = [["id", "origin", "destination"], ['"a, ""b"" ,c"', '"A"', "B"]]
    text = "\n".join(",".join(padding + cell + padding for cell in row) for row in rows)
    assert read(write_folder(tmp_path, riders_csv=text)).riders.id == ['a, "b" ,c']
