"""The syntax that all TNTP files share: <METADATA>, comments after ~, and lines of fields."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from gpu_aco.io import limits
from gpu_aco.io.maps.files import name_of, number, open_map, quoted
from gpu_aco.model.errors import InputError

Row = TypeVar("Row")
_METADATA = re.compile(r"<([^>]*)>(.*)")


class TntpFile:
    """A file's metadata, its comments and its numbered data lines."""

    def __init__(self, path: Path) -> None:
        self.name = name_of(path)
        self.metadata: dict[str, str] = {}
        self.comments: list[str] = []
        self.lines: list[tuple[int, str]] = []
        with open_map(path) as file:
            data = file.read()
        limits.enforce(self.name, data.count(b"\n"), limits.ROWS, "lines")
        encoding = "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
        for place, line in enumerate(re.split(r"\r\n?|\n", data.decode(encoding, "replace")), 1):
            text, _, comment = line.partition("~")
            if comment:
                self.comments.append(comment)
            if match := _METADATA.match(text.strip()):
                self.metadata[" ".join(match[1].upper().split())] = match[2].strip()
            elif text.replace(";", "").strip():
                self.lines.append((place, text))

    def count(self, key: str) -> int | None:
        """A whole number of the metadata, if it is given."""
        try:
            return whole(self.metadata[key], f"<{key}>") if key in self.metadata else None
        except ValueError as error:
            raise InputError(f"{self.name}: {error}") from error

    def rows(self, parse: Callable[[list[str]], Row]) -> list[Row]:
        """Parse each line's fields. A ValueError is reported with its line."""
        rows = []
        for place, text in self.lines:
            try:
                rows.append(parse(re.sub("[;:]", " ", text).split()))
            except ValueError as error:
                raise InputError(f"{self.name}, line {place}: {error}") from error
        return rows


def whole(text: str, what: str) -> int:
    """A whole number. Raises ValueError with the cause."""
    value = number(text, what)
    if not value.is_integer():
        raise ValueError(f"{what} is {quoted(text)}, which is not a whole number")
    return int(value)
