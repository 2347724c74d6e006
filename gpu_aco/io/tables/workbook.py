"""Reads the sheets of an xlsx workbook as rows of cells."""

import io
import zipfile
import zlib
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree
from xml.parsers.expat import ExpatError

from gpu_aco.io import limits
from gpu_aco.io.findings import Findings
from gpu_aco.io.tables.decoding import read_bytes
from gpu_aco.io.tables.grid import cell_text, is_blank
from gpu_aco.io.tables.sheet_xml import Merged, SheetScan, read_displays
from gpu_aco.model.errors import InputError, import_extra
from gpu_aco.model.text import printable

SUFFIXES = (".xlsx", ".xlsm")
# A time past 24:00 comes as a date soon after the start of the workbook's date system.
_START_1900, _START_1904 = datetime(1899, 12, 31), datetime(1904, 1, 1)
_LONGEST_TIME = timedelta(days=366)
_STYLES = "xl/styles.xml"
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ElementTree.ParseError,
    ExpatError,
    EOFError,
    LookupError,
    RuntimeError,
)


class Workbook:
    """An open workbook that is known not to unpack to more than the limit."""

    def __init__(self, path: Path) -> None:
        self.name = printable(path.name)
        self._calamine = import_extra("python_calamine", "excel", f"Reading {self.name}")
        data = read_bytes(path, limits.FILE_BYTES)
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            unpacked = sum(member.file_size for member in self._archive.infolist())
            limits.enforce(self.name, unpacked, limits.FILE_BYTES, "bytes once unpacked")
            if member := self._archive.testzip():  # also catches a member that understates its size
                raise zipfile.BadZipFile(f"{member} is damaged")
            self._members = _sheet_members(self._archive)
            has_styles = _STYLES in self._archive.namelist()
            self._displays = read_displays(self._archive.read(_STYLES)) if has_styles else {}
            self._start = _date_system_start(self._archive)
            self._book = self._calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        except InputError:
            raise
        except (*_DAMAGE, ValueError, OSError, self._calamine.CalamineError) as error:
            raise self._unreadable(error) from error

    @property
    def sheets(self) -> list[str]:
        """The names of the sheets, in order."""
        return list(self._members)

    def label(self, sheet: str) -> str:
        """What messages call a sheet."""
        return self.name if len(self._members) == 1 else f"{self.name}, sheet {printable(sheet)}"

    def rows(self, sheet: str, findings: Findings, most_columns: int = limits.COLUMNS) -> list[list[str]]:
        """A sheet's cells as it shows them, from A1."""
        try:
            scan = SheetScan(self._archive.read(self._members[sheet]), self._displays)
            # One far cell would make calamine allocate all that lie before it.
            limits.enforce_shape(self.label(sheet), scan.height, scan.width, most_columns)
            cells = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        except InputError:
            raise
        except (*_DAMAGE, ValueError, OverflowError, self._calamine.CalamineError) as error:
            raise self._unreadable(error) from error
        has_display = bool(scan.displays or scan.merged) or self._start != _START_1900
        as_shown = has_display and findings.follows(lambda release: release.shown_cells)
        text_of = partial(_text, self._start if as_shown else _START_1900)
        rows = [list(map(text_of, row)) + [""] * (scan.width - len(row)) for row in cells]
        rows += [[""] * scan.width for _ in range(scan.height - len(rows))]
        for (row, column), display in scan.displays.items() if as_shown else ():
            text = rows[row][column]
            if display == "date":
                rows[row][column] = text.removesuffix("T00:00:00")
            elif text and type(value := cells[row][column]) in (int, float):
                rows[row][column] = f"{Decimal(repr(value)).scaleb(2):f}%"
        for (row, column), text in scan.lost.items():
            rows[row][column] = text
        if as_shown:
            self._fill_merged(sheet, rows, scan.merged)
        return rows

    def _fill_merged(self, sheet: str, rows: list[list[str]], merged: list[Merged]) -> None:
        """Give each cell of a merged range its value. A row with nothing of its own is no further row."""
        has_own = [not is_blank(row) for row in rows] if merged else []
        filled = 0
        for (top, left), (bottom, right) in merged:
            if not (0 <= top < len(rows) and left < len(rows[top]) and rows[top][left]):
                continue
            below, across = range(top, min(bottom + 1, len(rows))), min(right + 1, len(rows[top])) - left
            filled += len(below) * max(across, 1)
            limits.enforce(self.label(sheet), filled, limits.CELLS, "merged cells")
            # Text that is merged across a row of its own is a title or a note.
            if top < bottom or not is_blank(rows[top][:left] + rows[top][left + 1 :]):
                for row in below:
                    if has_own[row]:
                        rows[row][left : left + across] = [rows[top][left]] * across

    def _unreadable(self, error: Exception) -> InputError:
        return InputError(
            f"{self.name} is not an xlsx workbook, or is damaged or locked ({printable(str(error))})"
        )


def _sheet_members(archive: zipfile.ZipFile) -> dict[str, str]:
    """For each sheet, the file in the archive that holds it."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    members = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = [value for key, value in sheet.attrib.items() if key.endswith("}id")].pop()
        member = str(PurePosixPath("/xl", targets[link])).lstrip("/")
        members[sheet.attrib["name"]] = archive.getinfo(member).filename
    return members


def _text(start: datetime, value: object) -> str:
    if not isinstance(value, date):
        return cell_text(value)
    moment = value if isinstance(value, datetime) else datetime(value.year, value.month, value.day)
    elapsed = moment - start
    return cell_text(elapsed if abs(elapsed) < _LONGEST_TIME else moment)


def _date_system_start(archive: zipfile.ZipFile) -> datetime:
    options = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}workbookPr")
    return _START_1904 if any(option.get("date1904") in ("1", "true") for option in options) else _START_1900
