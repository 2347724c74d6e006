"""Reads the TNTP files of github.com/bstabler/TransportationNetworks: networks and trip tables.

The format has no units, so numbers are kept as they are.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from gpu_aco.io import limits
from gpu_aco.io.findings import counted
from gpu_aco.io.maps.files import number, quoted
from gpu_aco.io.maps.tntp_file import TntpFile, whole
from gpu_aco.io.maps.tntp_nodes import read_coordinates
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.errors import InputError
from gpu_aco.model.network import Edges, Network


class TripTable(NamedTuple):
    """The flows between zones, a row each."""

    origin: Ints  # node index
    destination: Ints
    flow: Floats


def read_tntp(path: Path) -> tuple[Network, list[str]]:
    """The network of a _net.tntp file, and notices. A file of nodes beside it gives the coordinates."""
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
    notices = []
    ends = links[:, :2].astype(np.int64)
    numbers = np.union1d(ends, np.arange(1, declared + 1)) if ends.max() <= declared else np.unique(ends)
    is_open = np.isfinite(links[:, 2:]).all(axis=1)
    if not is_open.any():
        raise InputError(f"{file.name} has no link with a finite length and time")
    if closed := int((~is_open).sum()):
        notices.append(f"{file.name}: left out {counted(closed, 'link')} whose time or length is infinite")
    tail, head = np.searchsorted(numbers, ends[is_open].T).astype(np.int32)
    length, time = links[is_open, 2:].T.copy()
    first_through = file.count("FIRST THRU NODE") or 1
    through = (numbers >= first_through) | (first_through == 1)

    if not through.all():
        zones = counted(int((~through).sum()), "zone centroid")
        notices.append(f"{file.name}: no road path passes through, and no transfer is made at, its {zones}")
    xy, geographic = read_coordinates(path, numbers, notices)
    edges = Edges(tail, head, length, time)
    return Network(list(map(str, numbers.tolist())), through.copy(), through, xy, geographic, edges), notices


def read_trip_table(path: Path, network: Network) -> TripTable:
    """The positive flows of a _trips.tntp file. Its zones are nodes of the network."""
    file, index = TntpFile(path), {node: row for row, node in enumerate(network.id)}
    origin: int | None = None

    def zone(text: str) -> int:
        if (row := index.get(str(whole(text, "the zone")))) is None:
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
    tail, head = whole(fields[0], "the init node"), whole(fields[1], "the term node")
    return tail, head, _amount(fields[3], "the length"), _amount(fields[4], "the free-flow time")


def _amount(text: str, what: str) -> float:
    """A link that cannot be driven has an infinite one."""
    return np.inf if text.lower().lstrip("+") in ("inf", "infinity") else number(text, what)
