"""The one place where a file's bytes are read and become text."""

import codecs
from pathlib import Path

from kwg.io.code_pages import code_page
from kwg.model import jsontext, limits
from kwg.model.errors import InputError

# An encoding is told from a sample, so that a large file takes no longer.
_UTF16_SAMPLE = 2000  # bytes
_ZERO_EVERY = 8  # in UTF-16 of a Latin script, far more than one byte in so many is zero
_ONE_SIDED = 4  # and they are nearly all at even or all at odd offsets, unlike those of a binary file
_BROKEN_EVERY = 3  # a code page read as UTF-8 breaks nearly every letter beyond ASCII; up to one in so many is damage

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_bytes(path: Path) -> bytes:
    """A plant or plan can be far larger than the table that it came from, and has to read back."""
    try:
        with path.open("rb") as file:
            data, most = file.read(limits.FILE_BYTES + 1), limits.FILE_BYTES
            if len(data) > most and jsontext.is_own(data[:100].decode("ascii", "ignore")):
                most = limits.WRITTEN_BYTES
                while len(data) <= most and (more := file.read(limits.FILE_BYTES)):
                    data += more
    except FileNotFoundError:
        raise InputError("there is no such file; check the path") from None
    except (OSError, ValueError) as error:
        raise InputError(f"it cannot be read ({getattr(error, 'strerror', error)}); name a readable file") from None
    if len(data) > most:
        raise InputError(f"the file is too large; the limit is {most // 10**6:,} MB")
    return data


def encoding_of(data: bytes, given: str | None = None) -> str:
    """Follows a byte-order mark, then the one given, or else tries UTF-16, UTF-8 and the code pages in turn."""
    return next((name for mark, name in _MARKS if data.startswith(mark)), given) or _unmarked(data)


def decode(data: bytes, encoding: str | None = None) -> str:
    encoding = encoding_of(data, encoding)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; use a name such as utf-8, cp1250 or cp1252") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"line {line} is not valid {encoding}; save the file as UTF-8, or give --encoding") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError("it is neither text nor a workbook; give a JSON, TOML, CSV, TSV, XLSX, XLS or ODS file")
    if not text.strip():
        raise InputError("the file is empty; `kwg example` writes one to start from")
    return text


def is_utf_8(data: bytes) -> bool:
    return b"\0" not in data and data.decode("utf-8", "ignore").encode() == data


def _unmarked(data: bytes) -> str:
    even, odd = data[0:_UTF16_SAMPLE:2].count(0), data[1:_UTF16_SAMPLE:2].count(0)
    if max(even, odd) > min(len(data), _UTF16_SAMPLE) // _ZERO_EVERY > _ONE_SIDED * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd") - data.count("\ufffd".encode())
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if _BROKEN_EVERY * broken <= beyond_ascii or data.startswith(codecs.BOM_UTF8):  # stray bytes are then told by line
        return "utf-8"
    return "latin-1" if 0 in data else code_page(data)
