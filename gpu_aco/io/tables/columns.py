"""Splits bare text into columns, with one string for the cells of a column that are alike."""

import numpy as np

from gpu_aco.model.arrays import Ints

_WORD = 8  # bytes
_LONGEST_COMPARED = 4 * _WORD  # the cells of a column with a longer one are all taken to differ
_MASKS = np.array([256**size - 1 for size in range(_WORD + 1)], np.uint64)
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # Fibonacci hashing


class Repeating(list[str]):
    """Cells of which number i is texts[numbers[i]], so that each text need be read only once."""

    texts: list[str]  # a few may be alike
    numbers: Ints


def texts_of(cells: list[str]) -> tuple[list[str], Ints | slice]:
    """The cells' texts, and the index that turns an array of their values into those of the cells."""
    return (cells.texts, cells.numbers) if isinstance(cells, Repeating) else (cells, slice(None))


def cell_ends(text: str) -> Ints | None:
    """Where each cell of some ASCII lines ends, as (lines, cells). None if a line is uneven or blank."""
    data = np.frombuffer(text.encode(), np.uint8)
    ends = np.flatnonzero((data == ord(",")) | (data == ord("\n")))
    last = np.flatnonzero(data[ends] == ord("\n"))
    width = last[0] + 1
    if (np.diff(last) != width).any() or (np.diff(ends[last], prepend=-1) == width).any():
        return None
    return ends.reshape(-1, width)


def split_columns(text: str, ends: Ints) -> list[list[str]]:
    """Those below the first line."""
    padded = text.encode() + bytes(_LONGEST_COMPARED + _WORD)
    words = np.ndarray(len(padded) - _WORD, "<u8", padded, strides=(1,))  # one from every byte on
    befores = ends[:-1, -1], *ends[1:, :-1].T
    return [_column(text, words, before + 1, end) for before, end in zip(befores, ends[1:].T, strict=True)]


def _column(text: str, words: Ints, starts: Ints, ends: Ints) -> list[str]:
    if (longest := (ends - starts).max(initial=0)) > _LONGEST_COMPARED:
        return [text[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]
    offsets = range(0, longest or 1, _WORD)
    keys: list[Ints] = [words[starts + at] & _MASKS.take(ends - starts - at, mode="clip") for at in offsets]
    kept, numbers = _distinct(keys)
    padded = np.column_stack([*(key[kept] for key in keys), np.full(len(kept), ord(","), np.uint64)])
    texts = padded.astype("<u8", copy=False).tobytes().translate(None, b"\0").decode().split(",")[:-1]
    if len(texts) == len(numbers):
        return texts
    cells = Repeating(np.array(texts, object)[numbers].tolist())
    cells.texts, cells.numbers = texts, numbers
    return cells


def _distinct(keys: list[Ints]) -> tuple[Ints, Ints]:
    """Rows that hold every text, and each cell's place among them. Where hashes collide, a text repeats."""
    rows = np.arange(len(keys[0]), dtype=np.int32)
    slots, bits = np.zeros(len(rows), np.uint64), len(rows).bit_length() + 1
    for key in keys:
        slots ^= key
        slots *= _GOLDEN
    slots >>= np.uint64(64 - bits)
    table = np.empty(1 << bits, np.int32)
    table[slots.view(np.int64)] = rows
    alike = table[slots.view(np.int64)]
    for key in keys:
        np.copyto(alike, rows, where=key[alike] != key)
    is_kept = alike == rows
    return rows[is_kept], (np.cumsum(is_kept, dtype=np.int32) - 1)[alike]
