"""Finds the coordinates of a TNTP network's nodes, in a TNTP or GeoJSON file beside it."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from gpu_aco.io.maps.files import name_of, number, open_map
from gpu_aco.io.maps.tntp_file import TntpFile, whole
from gpu_aco.model.arrays import Floats, Ints
from gpu_aco.model.errors import InputError

_Point = tuple[float, float]
_CITY = 3  # degrees; coordinates that span less, and lie further from 0, 0, are taken as lon and lat


def read_coordinates(net: Path, numbers: Ints, notices: list[str]) -> tuple[Floats | None, bool]:
    """The nodes' points, if there is a file of them, and whether they are lon and lat."""
    stem = re.escape(re.sub("_net$", "", net.stem, flags=re.IGNORECASE))
    named = re.compile(rf"{stem}_nodes?\.(tntp|geojson)", re.IGNORECASE)
    beside = [path for path in net.parent.glob("*_*") if named.fullmatch(path.name)]
    if not beside:
        return None, False
    path = max(beside, key=lambda path: (path.suffix.lower() == ".tntp", path.name))
    points = _from_tntp(path) if path.suffix.lower() == ".tntp" else _from_geojson(path)
    xy = np.array([points.get(node, (np.nan, np.nan)) for node in numbers.tolist()])
    known = xy[~np.isnan(xy[:, 0])]
    if not len(known):
        raise InputError(f"{name_of(path)} has none of the nodes of {name_of(net)}")
    in_range, small = (np.abs(known) <= (180, 90)).all(), np.ptp(known, axis=0).max() < _CITY
    geographic = bool(in_range and small and np.abs(known).max() > 2 * _CITY)
    notices.append(f"{name_of(path)}: read as the nodes' {'lon and lat' if geographic else 'x and y'}")
    return xy, geographic


def _from_tntp(path: Path) -> dict[int, _Point]:
    file = TntpFile(path)
    if file.lines and file.lines[0][1].strip()[0].isalpha():
        del file.lines[0]  # the header
    return dict(file.rows(_node))


def _from_geojson(path: Path) -> dict[int, _Point]:
    with open_map(path) as file:
        data = file.read()
    try:
        return dict(
            _node([feature["properties"]["id"], *feature["geometry"]["coordinates"]])
            for feature in json.loads(data)["features"]
        )
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise InputError(
            f"{name_of(path)} must be GeoJSON points, each with its node's number as the property id"
        ) from error


def _node(fields: list[Any]) -> tuple[int, _Point]:
    if len(fields) < 3:
        raise ValueError("a node needs three fields: node, X and Y")
    x, y = number(fields[1], "X", signed=True), number(fields[2], "Y", signed=True)
    return whole(fields[0], "the node"), (x, y)
