"""Reads the sheets of an xlsx workbook as rows of cells."""

import io
import re
import zipfile
import zlib
from datetime import date, datetime
from pathlib import Path, PurePosixPath
from xml.etree import ElementTree

from gpu_aco.io import limits
from gpu_aco.io.tables.decoding import read_bytes
from gpu_aco.io.tables.grid import cell_text
from gpu_aco.model.errors import InputError, import_extra
from gpu_aco.model.text import printable

SUFFIXES = (".xlsx", ".xlsm")
_DAY_ZERO = datetime(1899, 12, 31)  # a time past 24:00 comes as a date just after this one
_CELL = rb"<(?:\w+:)?c\s[^<>]*?\br=[\"']([A-Z]{1,7})(\d{1,10})[\"']"
_FILLED = re.compile(_CELL + rb"[^<>]*(?<!/)>")
_ERROR = re.compile(_CELL + rb"[^<>]*\bt=\"e\"[^<>]*>(?:<f[^<>]*>(?:[^<]*</f>)?)?<v>([^<]*)")
_UNCALCULATED = re.compile(_CELL + rb"(?![^<>]*\bt=\"str\")[^<>]*><f[^<>]*>[^<]*</f>(?!<v>[^<])")
_DAMAGE = (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, EOFError, LookupError, RuntimeError)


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

    def rows(self, sheet: str) -> list[list[str]]:
        """A sheet's cells, from A1."""
        xml = self._archive.read(self._members[sheet])
        height, width = _extent(xml)
        limits.enforce_shape(self.label(sheet), height, width)
        try:
            cells = self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        except (self._calamine.CalamineError, ValueError, OverflowError) as error:
            raise self._unreadable(error) from error
        rows = [list(map(_sheet_text, row)) + [""] * (width - len(row)) for row in cells]
        rows += [[""] * width for _ in range(height - len(rows))]
        for letters, digits, text in _lost_cells(xml):
            rows[int(digits) - 1][_column_number(letters) - 1] = text.decode(errors="replace")
        return rows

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


def _extent(xml: bytes) -> tuple[int, int]:
    """A sheet's last row and column. One far cell would make calamine allocate all that lie before it."""
    cells = _FILLED.findall(xml)
    rows, columns = {digits for _, digits in cells}, {letters for letters, _ in cells}
    return max(map(int, rows), default=0), max(map(_column_number, columns), default=0)


def _lost_cells(xml: bytes) -> list[tuple[bytes, bytes, bytes]]:
    """Column, row and text of the cells that calamine gives as blank, which would drop a constraint."""
    lost = _ERROR.findall(xml) if b't="e"' in xml else []
    if b"</f>" in xml:
        lost += [(*place, b"#FORMULA with no saved value") for place in _UNCALCULATED.findall(xml)]
    return lost


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _sheet_text(value: object) -> str:
    if isinstance(value, date) and value.year <= 1900:
        moment = value if isinstance(value, datetime) else datetime(value.year, value.month, value.day)
        return cell_text(moment - _DAY_ZERO)
    return cell_text(value)
