"""The kinds of field in the live file: how each is written, and how it is checked as it is read."""

import io
import math
import zipfile
from collections import ChainMap
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import msgspec
import numpy as np

_KINDS = {"f": "numbers", "i": "whole numbers", "b": "true or false"}


class DamageError(Exception):
    """A field does not fit the schema. The message names it."""


class LaterFieldError(Exception):
    """A field is not in the schema. The message is its path."""


@dataclass(frozen=True)
class Place:
    """Where a field is, and the sizes that the fields before it have settled, such as that of `nodes`."""

    archive: zipfile.ZipFile
    path: str
    sizes: ChainMap[str, list[int]]  # each list holds the size, once it is settled

    def inside(self, name: str | int, own_sizes: tuple[str, ...] = ()) -> "Place":
        sizes = self.sizes.new_child({size: [] for size in own_sizes})
        return replace(self, path=f"{self.path}/{name}".rstrip("/"), sizes=sizes)

    def size(self, name: str) -> int:
        return self.sizes[name][0]

    def expect_shape(self, found: tuple[int, ...], shape: tuple[str | int, ...]) -> None:
        """The first field that has a named size settles it."""
        for name, count in zip(shape, found, strict=False):
            if isinstance(name, str) and not self.sizes[name]:
                self.sizes[name].append(count)
        if len(found) != len(shape):
            raise DamageError(f"{self.path} has {len(found)} dimensions, not {len(shape)}")
        if found != (wanted := tuple(self.size(each) if isinstance(each, str) else each for each in shape)):
            raise DamageError(f"{self.path} has the shape {found}, not {wanted}")

    def converted(self, value: object, kind: Any) -> Any:
        try:
            return msgspec.convert(value, kind, strict=False)
        except msgspec.ValidationError as error:
            raise DamageError(f"{self.path}: {error}") from None


class Kind(Protocol):
    """`write` gives what stands in `state.json`, and `read` takes that."""

    def write(self, value: Any, place: Place) -> object: ...

    def read(self, value: Any, place: Place) -> Any: ...


class Value(NamedTuple):
    """JSON of this Python type. A list may have a named size. An infinite number is written as text."""

    type: Any
    size: str | None = None

    def write(self, value: Any, place: Place) -> object:
        if isinstance(value, dict):
            return {str(key): each for key, each in value.items()}
        value = value.item() if isinstance(value, np.generic) else value
        return str(value) if isinstance(value, float) and math.isinf(value) else value

    def read(self, value: Any, place: Place) -> Any:
        value = place.converted(value, self.type)
        if self.size:
            place.expect_shape((len(value),), (self.size,))
        return value


class Cells(NamedTuple):
    """A column of texts, or of sets of them, as a JSON list."""

    type: Any
    size: str

    def write(self, value: Any, place: Place) -> object:
        return [each if isinstance(each, str) else sorted(each) for each in value]

    def read(self, value: Any, place: Place) -> Any:
        cells = Value(list[self.type], self.size).read(value, place)  # type: ignore[name-defined]
        return np.fromiter(cells, object, len(cells))


class Array(NamedTuple):
    """A member of the archive in NumPy's format. `state.json` has the member's name."""

    kind: str  # a key of _KINDS
    shape: tuple[str | int, ...]
    rows_of: str | None = None  # the size that its values are indices below
    least: int = 0  # of those indices; -1 where that stands for none

    def write(self, value: Any, place: Place) -> object:
        name = f"{place.path}.npy"
        with place.archive.open(zipfile.ZipInfo(name), "w", force_zip64=True) as member:
            np.save(member, value, allow_pickle=False)
        return name

    def read(self, value: Any, place: Place) -> Any:
        array = np.load(io.BytesIO(member(place.archive, place.converted(value, str))), allow_pickle=False)
        if array.dtype.kind != self.kind:
            raise DamageError(f"{place.path} must hold {_KINDS[self.kind]}, not {array.dtype}")
        place.expect_shape(array.shape, self.shape)
        if self.rows_of and ((array < self.least) | (array >= place.size(self.rows_of))).any():
            raise DamageError(f"{place.path} has an index outside the {self.rows_of}")
        return array


class OrNull(NamedTuple):
    """A field that may be None."""

    kind: Kind

    def write(self, value: Any, place: Place) -> object:
        return None if value is None else self.kind.write(value, place)

    def read(self, value: Any, place: Place) -> Any:
        return None if value is None else self.kind.read(value, place)


class ListOf(NamedTuple):
    """A list of parts."""

    kind: Kind

    def write(self, value: Any, place: Place) -> object:
        return [self.kind.write(each, place.inside(i)) for i, each in enumerate(value)]

    def read(self, value: Any, place: Place) -> Any:
        return [self.kind.read(each, place.inside(i)) for i, each in enumerate(place.converted(value, list))]


class Field(NamedTuple):
    """`name` is the file's, and never changes. `attribute` is the class's, where that differs."""

    name: str
    kind: Kind
    attribute: str | None = None
    # For a field that older files lack: its value, given its place and the attributes that were read before.
    absent: Callable[[Place, dict[str, Any]], Any] | None = None


class Part(NamedTuple):
    """A JSON object that stands for an instance of a class. Fields are read in their order."""

    make: type
    fields: list[Field]
    sizes: tuple[str, ...] = ()  # those that it settles anew

    def write(self, value: Any, place: Place) -> object:
        return {
            name: kind.write(getattr(value, attribute or name), place.inside(name))
            for name, kind, attribute, _ in self.fields
        }

    def read(self, value: Any, place: Place) -> Any:
        given, place = place.converted(value, dict), place.inside("", self.sizes)
        if unknown := given.keys() - {field.name for field in self.fields}:
            raise LaterFieldError(f"{place.path}/{min(unknown)}")
        values: dict[str, Any] = {}
        for name, kind, attribute, absent in self.fields:
            if name in given:
                values[attribute or name] = kind.read(given[name], place.inside(name))
            elif absent:
                values[attribute or name] = absent(place, values)
            else:
                raise DamageError(f"{place.path}/{name} is missing")
        return self.make(**values)


def member(archive: zipfile.ZipFile, name: str) -> bytes:
    try:
        return archive.read(name)
    except KeyError:
        raise DamageError(f"its member {name} is missing") from None
