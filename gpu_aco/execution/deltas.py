"""Keeps a worker's copies of some arrays up to date, by sending only the words that have changed.

The arrays are those inside any value that can be pickled. Each is compared with the last one that had its
type, its shape and its place among such, so a caller need not name them. A poor match costs only bytes.
"""

import io
import math
import pickle
import threading
from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpu_aco.model.arrays import Ints
from gpu_aco.model.threads import in_order, slices, spread
from gpu_aco.routes.records import copied

_WORDS_AT_ONCE = 1 << 18  # that one thread compares


class Key(NamedTuple):
    dtype: np.dtype
    shape: tuple[int, ...]
    place: int


class _Block(NamedTuple):
    """The words of a slice that differ."""

    groups: NDArray[np.uint8]  # a bit for each group of eight words
    members: NDArray[np.uint8]  # for each group that differs, a bit for each word
    words: Ints


Arrays = dict[Key, Ints]  # each as a row of words
Delta = dict[Key, list[_Block]]


class Message(NamedTuple):
    number: int
    follows: int | None  # the message that the receiver must have had last; None if any will do
    value: bytes  # pickled, with keys for its arrays
    keys: list[Key]  # of those arrays
    held: set[Key]  # all that the receiver keeps from now on. A new one starts as zeros
    delta: Delta


class OutOfStepError(Exception):
    """The receiver lacks the message that this one follows."""


class Sender:
    """It keeps the arrays of the last value of each kind."""

    def __init__(self, threads: int) -> None:
        self._threads, self._number = threads, 0
        self._held: Arrays = {}
        self._kinds: dict[Hashable, list[Key]] = {}
        self._originals: Arrays = {}

    def message(self, value: object, kind: Hashable) -> Message:
        """For receivers that have had the last one."""
        pickler = _Pickler(file := io.BytesIO())
        pickler.dump(value)
        self._originals = pickler.arrays
        self._kinds[kind], self._number = list(self._originals), self._number + 1
        held = {key for keys in self._kinds.values() for key in keys}
        self._held = _only(self._held, held)
        delta = _delta(self._held, self._originals, self._threads)
        _apply(delta, self._held, self._threads)
        return Message(self._number, self._number - 1, file.getvalue(), self._kinds[kind], held, delta)

    def in_full(self, last: Message) -> Message:
        """The last message, for any receiver."""
        return last._replace(follows=None, delta=_delta(_only({}, last.held), self._held, self._threads))

    def merge(self, edits: list[Delta]) -> None:
        """Make the receivers' edits in the last value itself, and let go of it. They may share a word."""
        originals, self._originals = self._originals, {}
        for delta in edits:
            _apply(delta, originals, self._threads, self._held)


class Receiver:
    def __init__(self) -> None:
        self._lock, self._held = threading.Lock(), Arrays()
        self._number: int | None = 0

    def open(self, message: Message, threads: int) -> tuple[Any, Callable[[], Delta]]:
        """A copy of the value, and a function that gives the edits made in it."""
        with self._lock:
            if message.number != self._number:  # workers in one process may share a receiver
                if message.follows not in (None, self._number):
                    raise OutOfStepError
                self._number = None
                self._held = _only({} if message.follows is None else self._held, message.held)
                _apply(message.delta, self._held, threads)
                self._number = message.number
            held, copies = self._held, {key: copied(self._held[key], threads) for key in message.keys}
        return _Unpickler(message.value, copies).load(), lambda: _delta(held, copies, threads)


class _Pickler(pickle.Pickler):
    """Leaves out the contiguous arrays, and collects them."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.arrays, self._places, self._keys = Arrays(), Counter[Hashable](), dict[int, Key]()

    def persistent_id(self, item: Any) -> Key | None:
        if type(item) is not np.ndarray or not item.flags.c_contiguous or item.dtype.hasobject:
            return None
        if id(item) not in self._keys:
            key = self._keys[id(item)] = Key(item.dtype, item.shape, self._places[item.dtype, item.shape])
            self._places[item.dtype, item.shape] += 1
            self.arrays[key] = item.reshape(-1).view(np.uint8).view(_word(item.nbytes))
        return self._keys[id(item)]


class _Unpickler(pickle.Unpickler):
    def __init__(self, pickled: bytes, arrays: Arrays) -> None:
        super().__init__(io.BytesIO(pickled))
        self._arrays = arrays

    def persistent_load(self, key: Key) -> Any:
        return np.ndarray(key.shape, key.dtype, self._arrays[key])


def _word(size: int) -> np.dtype:
    return np.dtype(f"u{math.gcd(size, 8)}")


def _only(arrays: Arrays, keys: set[Key]) -> Arrays:
    """These keys' arrays, with zeros for any that is missing."""
    sizes = {key: key.dtype.itemsize * math.prod(key.shape) for key in keys - arrays.keys()}
    zeros = {key: np.zeros(size, np.uint8).view(_word(size)) for key, size in sizes.items()}
    return {key: arrays[key] for key in keys & arrays.keys()} | zeros


def _delta(old: Arrays, new: Arrays, threads: int) -> Delta:
    def compare(before: Ints, after: Ints) -> list[_Block]:
        return spread(lambda part: _block(before[part], after[part]), len(after), _WORDS_AT_ONCE, threads)

    delta = {key: compare(old[key], words) for key, words in new.items()}
    return {key: blocks for key, blocks in delta.items() if any(len(block.words) for block in blocks)}


def _block(old: Ints, new: Ints) -> _Block:
    differs = old != new
    members = np.packbits(differs)
    return _Block(np.packbits(members != 0), members[members != 0], new[differs])


def _apply(delta: Delta, arrays: Arrays, threads: int, old: Arrays | None = None) -> None:
    """Given the `old` arrays, only the bits that differ from those are written."""

    def write(task: tuple[Key, slice, _Block]) -> None:
        key, part, (groups, members, words) = task
        bits = np.flatnonzero(np.unpackbits(members).view(np.bool_))
        places = 8 * np.flatnonzero(np.unpackbits(groups).view(np.bool_))[bits >> 3] + (bits & 7)
        target = arrays[key][part]
        if old is not None:
            changed = old[key][part][places] ^ words
            words = target[places] & ~changed | words & changed
        target[places] = words

    tasks = [
        (key, part, block)
        for key, blocks in delta.items()
        for part, block in zip(slices(len(arrays[key]), _WORDS_AT_ONCE), blocks, strict=True)
    ]
    list(in_order(write, tasks, threads))
