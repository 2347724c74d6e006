"""Reads the TNTP files of github.com/bstabler/TransportationNetworks: networks, nodes and trip tables.

The format has no units, so numbers are kept as they are.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from gpu_aco.io import limits
from gpu_aco.io.findings import counted
from gpu_aco.io.maps.files import name_of, number, open_map, quoted
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.errors import InputError
from gpu_aco.model.network import Edges, Network

Row = TypeVar("Row")
_METADATA = re.compile(r"<([^>]*)>(.*)")
_CITY = 3  # degrees; coordinates that span less, and lie further from 0, 0, are taken as lon and lat


class TripTable(NamedTuple):
    """The flows between zones, a row each."""

    origin: Ints  # node index
    destination: Ints
    flow: Floats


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
            return _whole(self.metadata[key], f"<{key}>") if key in self.metadata else None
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


def read_tntp(path: Path) -> tuple[Network, list[str]]:
    """The network of a _net.tntp file, and notices. A _node.tntp file beside it gives the coordinates."""
    file = TntpFile(path)
    promised = file.count("NUMBER OF LINKS")
    if promised is None:
        raise InputError(f"{file.name} has no <NUMBER OF LINKS>, so it is not a TNTP network (_net.tntp)")
    links = np.array(file.rows(_link)).reshape(-1, 4)
    if len(links) != promised or not promised:
        raise InputError(
            f"{file.name} has {counted(len(links), 'link')}, and <NUMBER OF LINKS> says {promised:,}"
        )
    declared = file.count("NUMBER OF NODES") or 0
    limits.enforce(file.name, declared, limits.ROWS, "nodes")
    ends = links[:, :2].astype(np.int64)
    numbers = np.union1d(ends, np.arange(1, declared + 1)) if ends.max() <= declared else np.unique(ends)
    tail, head = np.searchsorted(numbers, ends.T).astype(np.int32)
    first_through = file.count("FIRST THRU NODE") or 1
    through = (numbers >= first_through) | (first_through == 1)

    notices = [
        f"{file.name}: lengths and free-flow times are in the file's own units. Use the same for trips"
    ]
    if not through.all():
        zones = counted(int((~through).sum()), "zone centroid")
        notices.append(f"{file.name}: no road path passes through, and no transfer is made at, its {zones}")
    xy, geographic = _coordinates(path, numbers, notices)
    edges = Edges(tail, head, links[:, 2].copy(), links[:, 3].copy())
    return Network(list(map(str, numbers.tolist())), through.copy(), through, xy, geographic, edges), notices


def read_trip_table(path: Path, network: Network) -> TripTable:
    """The positive flows of a _trips.tntp file. Its zones are nodes of the network."""
    file, index = TntpFile(path), {node: row for row, node in enumerate(network.id)}
    origin: int | None = None

    def zone(text: str) -> int:
        if (row := index.get(str(_whole(text, "the zone")))) is None:
            raise ValueError(f"the zone {quoted(text)} is no node of the network")
        return row

    def flows(fields: list[str]) -> list[tuple[int, int, float]]:
        nonlocal origin
        if fields[:1] and fields[0].lower() == "origin" and len(fields) > 1:
            origin, fields = zone(fields[1]), fields[2:]
        if origin is None or len(fields) % 2:
            raise ValueError("a trip table has lines 'Origin 1', each followed by pairs such as '2 : 100.0;'")
        pairs = zip(fields[::2], fields[1::2], strict=True)
        return [(origin, zone(to), flow) for to, text in pairs if (flow := number(text, "the flow"))]

    table = np.array([flow for line in file.rows(flows) for flow in line]).reshape(-1, 3)
    if not len(table):
        raise InputError(f"{file.name} has no trips")
    return TripTable(table[:, 0].astype(np.int32), table[:, 1].astype(np.int32), table[:, 2])


def _link(fields: list[str]) -> tuple[int, int, float, float]:
    if len(fields) < 5:
        raise ValueError(
            "a link needs five fields: init node, term node, capacity, length and free-flow time"
        )
    tail, head = _whole(fields[0], "the init node"), _whole(fields[1], "the term node")
    return tail, head, number(fields[3], "the length"), number(fields[4], "the free-flow time")


def _node(fields: list[str]) -> tuple[int, tuple[float, float]]:
    if len(fields) < 3:
        raise ValueError("a node needs three fields: node, X and Y")
    return _whole(fields[0], "the node"), (
        number(fields[1], "X", signed=True),
        number(fields[2], "Y", signed=True),
    )


def _whole(text: str, what: str) -> int:
    value = number(text, what)
    if not value.is_integer():
        raise ValueError(f"{what} is {quoted(text)}, which is not a whole number")
    return int(value)


def _coordinates(net: Path, numbers: Ints, notices: list[str]) -> tuple[Floats | None, bool]:
    """The nodes' points, if there is a file of them, and whether they are lon and lat."""
    stem = re.sub("_net$", "", net.stem, flags=re.IGNORECASE)
    beside = (net.with_name(f"{stem}_{word}{net.suffix}") for word in ("node", "nodes", "Node", "Nodes"))
    path = next((path for path in beside if path.is_file()), None)
    if path is None:
        return None, False
    file = TntpFile(path)
    if file.lines and file.lines[0][1].strip()[0].isalpha():
        del file.lines[0]  # the header
    points = dict(file.rows(_node))
    xy = np.array([points.get(node, (np.nan, np.nan)) for node in numbers.tolist()])
    known = xy[~np.isnan(xy[:, 0])]
    if not len(known):
        raise InputError(f"{file.name} has none of the nodes of {name_of(net)}")
    in_range, small = (np.abs(known) <= (180, 90)).all(), np.ptp(known, axis=0).max() < _CITY
    geographic = bool(in_range and small and np.abs(known).max() > 2 * _CITY)
    notices.append(f"{file.name}: read as the nodes' {'lon and lat' if geographic else 'x and y'}")
    return xy, geographic
