"""Turns a file into text, whatever its encoding."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

from gpu_aco.io import limits
from gpu_aco.io.findings import Findings, quote
from gpu_aco.model.errors import InputError
from gpu_aco.model.text import printable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook",
    b"\x1f\x8b": "a gzip archive",
    b"PAR1": "a Parquet file",
}
_WESTERN = "cp1252"
_SOUND_WORD = {  # by code page, with the narrowest test first
    _WESTERN: r"(?!.*[^A-Za-z]{3})(?=.*[A-Za-z]|.$)[A-Za-zÀ-ÿŠšŽžŒœ\xa0\u2019\u2013€°ºª]+",
    "cp1251": r"[\u0400-\u042f]?[\u0430-\u045f]+|[\u0410-\u042f]",
    "cp932": r"[A-Za-z\u3000-\u30ff\u4e00-\u9fff]+",
    "euc_kr": r"[A-Za-z\uac00-\ud7a3]+",
    "gb2312": r"[A-Za-zàáèéêìíòóùúü\u3000-\u303f\u4e00-\u9fff\uff01-\uff5e]+",
}
_CODE_PAGES = [*(f"cp{number}" for number in (949, 950, *range(1250, 1258))), "gb18030", "mac_roman"]
_HELD_WHOLE = 50_000_000  # bytes; a larger file is read line by line
_SAMPLE_WORDS = 2_000
_UNDECODED = re.compile("[\udc80-\udcff]")


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a regular file of at most `limit` bytes."""
    try:
        if not path.is_file():
            raise InputError(
                f"{printable(str(path))} {'is not a file' if path.exists() else 'does not exist'}"
            )
        limits.enforce(printable(path.name), path.stat().st_size, limit, "bytes")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {printable(str(path))}: {error.strerror}") from error


def read_text(path: Path, limit: int, findings: Findings) -> str:
    """The text of a file, with every line end as a newline. A guessed encoding gets a notice."""
    name, data = printable(path.name), read_bytes(path, limit)
    for magic, kind in _NOT_TEXT.items():
        if data.startswith(magic):
            raise InputError(f"{name} is {kind}, not text. Save it as CSV, or as a workbook named .xlsx")
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(f"{name} is not valid {encoding} at byte {error.start:,}") from error
        text = _decode_legacy(name, data, findings)
    text = text.replace("\ufeff", "").replace("\0", "").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def read_lines(path: Path, limit: int, findings: Findings) -> Iterator[str]:
    """The lines of a file, with no line ends. A large one is never held whole, and must be in Unicode."""
    name = printable(path.name)
    try:
        if not path.is_file() or path.stat().st_size <= _HELD_WHOLE:
            yield from read_text(path, limit, findings).split("\n")
            return
        limits.enforce(name, path.stat().st_size, limit, "bytes")
        with path.open("rb") as start:
            encoding = _unicode_encoding(start.read(200))
        with path.open(encoding="utf-8-sig" if encoding == "utf-8" else encoding) as file:
            yield from (line.rstrip("\n") for line in file)
    except UnicodeDecodeError as error:
        raise InputError(
            f"{name} is not UTF-8, and is too large to guess its encoding. Save it as UTF-8"
        ) from error
    except OSError as error:
        raise InputError(f"cannot read {printable(str(path))}: {error.strerror}") from error


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:200]
    if start[1::2].count(0) > len(start) / 4:
        return "utf-16-le"
    return "utf-16-be" if start[::2].count(0) > len(start) / 4 else "utf-8"


def _decode_legacy(name: str, data: bytes, findings: Findings) -> str:
    """Decode a file in a code page, or a UTF-8 file with a few stray bytes."""
    text = data.decode("utf-8", "surrogateescape")
    stray = len(_UNDECODED.findall(text))
    accented = len(text) - len(text.encode("ascii", "ignore")) - stray
    if accented > stray or data.startswith(codecs.BOM_UTF8):
        findings.notice(f"{name} is UTF-8 with stray bytes, which were read as {_WESTERN}")
        return _UNDECODED.sub(lambda m: bytes([ord(m[0]) - 0xDC00]).decode(_WESTERN, "replace"), text)
    words = [word for word in dict.fromkeys(re.findall(rb"[^\s,;\"]+", data)) if not word.isascii()]
    for encoding in _likely_code_pages(b" ".join(words[:_SAMPLE_WORDS])):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        findings.guess(
            f"{name} is not UTF-8, and was read in the encoding {encoding}."
            f" If {quote(words[0].decode(encoding, 'replace'))} looks wrong, save the file as UTF-8"
        )
        return text
    raise InputError(f"{name} is in an encoding that cannot be told. Save it as UTF-8")


def _likely_code_pages(sample: bytes) -> list[str]:
    """Best first. A few names are too little for a detector, so code pages that give sound words go first."""
    from charset_normalizer import from_bytes

    detected = [guess.encoding for guess in from_bytes(sample, cp_isolation=_CODE_PAGES)]
    sound = [page for page, word in _SOUND_WORD.items() if _reads_soundly(sample, page, word)]
    return [*sound, *detected, _WESTERN]


def _reads_soundly(sample: bytes, code_page: str, word: str) -> bool:
    """Whether every run of letters in the sample looks like a word in a code page's script."""
    runs = re.findall(r"[A-Za-z\x80-\U0010ffff]+", sample.decode(code_page, "replace"))
    return all(run.isascii() or re.fullmatch(word, run) for run in runs)
