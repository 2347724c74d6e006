import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from gpu_aco.io import limits
from gpu_aco.io.instance import from_tables, read
from tests.io.samples import CASES, EDGE, RIDER, VEHICLE, assert_same, notices, one_each, refusal


def rows_of(record):
    return [list(record), list(record.values())]


def save(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def read_rider(path):
    return from_tables([VEHICLE], path, edges=[EDGE])


def test_one_workbook_holds_a_whole_instance(tmp_path):
    cells = {"id": 7.0, "pickup_earliest": time(8, 15), "max_wait": timedelta(minutes=10), "demand": 1.125}
    path = save(
        tmp_path / "all.xlsx",
        Notes=[["hello"]],
        Vehicles=[["Our fleet"], [], *rows_of(VEHICLE)],
        Riders=rows_of(RIDER | cells),
        Edges=rows_of(EDGE | {"two_way": True}),
        Settings=[[], [None, "Setting", "Value"], [None, "max transfers", 3, "at most"]],
    )
    rider = {"id": "7", "pickup_earliest": 29_700, "max_wait": 600, "demand": 1.125}
    assert_same(read(path), one_each(rider=rider, edge={"two_way": 1}, max_transfers=3))
    assert "ignored the sheet 'Notes'" in notices(read(path))


def test_the_sheet_with_the_columns_is_found(tmp_path):
    assert read_rider(save(tmp_path / "r.xlsx", Cover=[["hello"]], Data=rows_of(RIDER))).riders.id == ["r"]


@pytest.mark.parametrize(
    ("value", "style", "seconds"),
    [
        (datetime(2025, 3, 1, 8, 15), "d/m/yy h:mm", 1_740_816_900),
        (datetime(2025, 3, 1), "d/m/yy h:mm", 1_740_787_200),
        (1 + 20 / 1440, "h:mm", 87_600),
        (1 + 20 / 1440, "[h]:mm", 87_600),
        (1, "h:mm", 86_400),
        (29_707 / 86_400, "h:mm AM/PM", 29_707),
    ],
)
def test_spreadsheet_times_are_seconds(tmp_path, value, style, seconds):
    book = openpyxl.load_workbook(save(tmp_path / "r.xlsx", riders=rows_of(RIDER | {"pickup_latest": value})))
    book.active["D2"].number_format = style
    book.save(tmp_path / "r.xlsx")
    assert read_rider(tmp_path / "r.xlsx").riders.pickup_latest == seconds


@pytest.mark.parametrize(("cell", "shown"), [("#N/A", "#N/A"), ("=1+1", "no saved value")])
def test_a_cell_with_no_usable_value_is_not_taken_for_blank(tmp_path, cell, shown):
    message = refusal(read_rider, save(tmp_path / "r.xlsx", riders=rows_of(RIDER | {"pickup_latest": cell})))
    assert message.startswith("r.xlsx, row 2") and shown in message


def test_a_far_cell_is_refused_before_the_sheet_is_laid_out(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["ALL1048576"] = "id", "x"
    book.save(tmp_path / "r.xlsx")
    assert "too large" in refusal(read_rider, tmp_path / "r.xlsx")


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    with zipfile.ZipFile(save(tmp_path / "r.xlsx", riders=[]), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/filler.xml", b" " * 1_000_000)
    assert "bytes once unpacked" in refusal(read_rider, tmp_path / "r.xlsx")


def test_a_damaged_workbook_is_refused(tmp_path):
    path = save(tmp_path / "r.xlsx", riders=rows_of(RIDER))
    path.write_bytes(path.read_bytes()[:-200])
    assert "damaged" in refusal(read_rider, path)


def test_a_merged_deadline_binds_every_row():
    assert read(CASES / "xlsx-merged" / "book.xlsx").riders.dropoff_latest.tolist() == [83_808] * 3


def test_merged_titles_and_headers_add_no_rows(tmp_path):
    rows = [["Vehicle"], list(RIDER), [], list(RIDER.values()), ["s", None, "B"]]
    book = openpyxl.load_workbook(save(tmp_path / "r.xlsx", riders=rows))
    for cells in ("A1:C1", "A2:A3", "B2:B3", "C2:C3", "B4:B9"):
        book.active.merge_cells(cells)
    book.save(tmp_path / "r.xlsx")
    riders = read_rider(tmp_path / "r.xlsx").riders
    assert (riders.id, riders.origin.tolist()) == (["r", "s"], [0, 0])


def test_the_1904_date_system_gives_the_same_times(tmp_path):
    assert read(CASES / "xlsx-1904-past24" / "book.xlsx").riders.dropoff_latest == 90_600
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for row in rows_of(
        RIDER | {"pickup_latest": datetime(2025, 3, 1, 8, 15), "max_ride_time": timedelta(hours=25)}
    ):
        book.active.append(row)
    book.save(tmp_path / "r.xlsx")
    riders = read_rider(tmp_path / "r.xlsx").riders
    assert (riders.pickup_latest, riders.max_ride_time) == (1_740_816_900, 90_000)


def test_a_date_with_no_time_is_no_deadline():
    message = refusal(read, CASES / "xlsx-date-only" / "book.xlsx")
    assert "sheet riders, row 2" in message and "'2025-03-01' is a date with no time of day" in message
    assert "no time of day" in refusal(one_each, rider={"dropoff_latest": date(2025, 3, 1)})


def test_a_date_cell_gives_the_day_of_a_time_cell(tmp_path):
    path = save(
        tmp_path / "r.xlsx", riders=rows_of(RIDER | {"date": date(2025, 3, 1), "pickup_latest": time(8, 15)})
    )
    assert read_rider(path).riders.pickup_latest == 1_740_816_900


def test_an_error_in_a_cell_with_no_position_is_refused():
    message = refusal(read, CASES / "xlsx-error-no-ref" / "book.xlsx")
    assert "row 2" in message and "dropoff_latest '#N/A'" in message


def test_a_percentage_is_a_share_and_a_sheet_may_be_a_matrix(tmp_path):
    path = save(
        tmp_path / "all.xlsx",
        vehicles=rows_of(VEHICLE | {"max_detour": 0.25, "speed": 0.8}),
        riders=rows_of(RIDER | {"pax": 2}),
        matrix=[[], [None, None, "A", "B"], [None, "A", 0, timedelta(minutes=5)], [None, "B", None, 0]],
        settings=[["columns.pax", "demand"]],
    )
    book = openpyxl.load_workbook(path)
    book["vehicles"]["E2"].number_format, book["vehicles"]["F2"].number_format = "0%", "0.0 %"
    book.save(path)
    loaded = read(path)
    assert (loaded.vehicles.max_detour_share, loaded.vehicles.speed, loaded.riders.demand) == (0.25, 0.8, 2)
    assert loaded.network.matrix.time.tolist() == [[0, 300], [float("inf"), 0]]
