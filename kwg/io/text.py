"""The one place where a file's bytes are read and become text."""

import codecs
import re
from pathlib import Path

from kwg.model import limits
from kwg.model.errors import InputError

# An encoding is told from a sample, so that a large file takes no longer.
_UTF16_SAMPLE = 2000  # bytes
_PAGE_SAMPLE, _PAGE_WORDS = 2_000_000, 2000  # bytes, and different cells in them that are not ASCII
_WORDS_TO_GUESS = 10  # with fewer such cells, a doubt is put to the user
_ZERO_EVERY = 8  # in UTF-16 of a Latin script, far more than one byte in so many is zero
_ONE_SIDED = 4  # and they are nearly all at even or all at odd offsets, unlike those of a binary file
_BROKEN_EVERY = 3  # a code page read as UTF-8 breaks nearly every letter beyond ASCII; up to one in so many is damage

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]

# A code page fits a file if every word that it yields could be of one language. Some letters never stand before
# a vowel, which tells ń from ñ and è from č.
_NO_VOWEL = "(?![aeiouyó])"
_CENTRAL = [
    f"[ćłóśźż]|[ąęń]{_NO_VOWEL}",
    r"[áäčďéěíľňóôšťúůýž]|\Bř|ř(?=[^\W\d])",
    "[áéíóöőúüű]",
    "[ăâîşţ]",
    "[čćđšž]",
    "[äöüßé]",
]
_WESTERN = [
    f"[àâçéëîïôùûü]|œ(?=[iu])|[èê]{_NO_VOWEL}",
    "[áéíóúü]|ñ(?=[aeiouáéíóú])",
    "[áàâãçéêíóôõú]",
    "[àéìòù]|è\\b",
    "[äöüßé]",
    "[åäöé]",
    "[åæøé]",
]
_CYRILLIC = ["(?<![a-z])[а-яёєіїґ](?![a-z])"]
_WINDOWS = {"cp1250": _CENTRAL, "cp1252": _WESTERN, "cp1251": _CYRILLIC}
_OLDER = {"iso8859-2": _CENTRAL, "cp852": _CENTRAL, "cp850": _WESTERN, "mac-roman": _WESTERN, "cp1254": ["[çğıöşü̇]"]}
# Signs count only where they are usual, since another page has letters in their place.
_SIGNS = re.compile(
    r"[\xa0°×’]|(?<![^\W\d])[‘“„«£€½¼¾]|[€–—‘“”…«»±§®©™·•](?![^\W\d])|(?<=\w)–"
    r"|µ(?=[ms])|ø(?= ?\d)|(?<=m)[²³](?!\w)|(?<=n)º"
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError("there is no such file; check the path") from None
    except (OSError, ValueError) as error:
        raise InputError(f"it cannot be read ({getattr(error, 'strerror', error)}); name a readable file") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"the file is too large; the limit is {limits.FILE_BYTES // 10**6} MB")
    return data


def decode(data: bytes, encoding: str | None = None) -> str:
    """Follows a byte-order mark, or else tries UTF-16, UTF-8 and the code pages in turn."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _unmarked(data)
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
    return "latin-1" if 0 in data else _code_page(data)


def _code_page(data: bytes) -> str:
    cells = re.split(rb'[\t\r\n,;|"]', data[:_PAGE_SAMPLE])
    words = list(dict.fromkeys(cell for cell in cells if not cell.isascii()))[:_PAGE_WORDS]
    sample = b"\n".join(words)
    western = sample.decode("cp1252", "replace")
    if western == sample.decode("cp1250", "replace") and re.sub(r"\w", "", western).isascii():
        return "cp1252"  # both usual pages give the same letters
    # First the whole file has to be of one language, and at last only each cell.
    for pages, parts in ((_WINDOWS, [sample]), (_OLDER, [sample]), (_WINDOWS, words)):
        fits = [page for page in reversed(pages) if all(_fits(part, page, pages[page]) for part in parts)]
        fitting = {sample.decode(page): page for page in fits}
        if len(fitting) == 1:
            return next(iter(fitting.values()))
        if fitting:
            break
    if len(words) >= _WORDS_TO_GUESS and (guess := _likeliest(data, list(fitting.values()) or [*_WINDOWS, *_OLDER])):
        return guess
    pages_shown = sorted(fitting.values()) or ["cp1250", "cp1252"]
    word = max(words or [b""], key=lambda word: len({word.decode(page, "replace") for page in pages_shown}))
    readings = " or ".join(f"{word.decode(page, 'replace')[:40]!r} ({page})" for page in pages_shown)
    raise InputError(f"its encoding is unclear: it may say {readings}; give --encoding, or save the file as UTF-8")


def _likeliest(data: bytes, pages: list[str]) -> str | None:
    """By the frequencies of letters. That settles nearly every long file, but can garble a short one that fits."""
    import chardet

    lines = dict.fromkeys(line for line in data[:_PAGE_SAMPLE].splitlines() if not line.isascii())
    return chardet.detect(b"\n".join(lines), include_encodings=pages, no_match_encoding=pages[0])["encoding"]


def _fits(sample: bytes, page: str, languages: list[str]) -> bool:
    try:
        text = _SIGNS.sub("", sample.decode(page).lower())
    except UnicodeDecodeError:
        return False
    # Three letters in a row beyond ASCII are the rule in Cyrillic, and unheard of in the west.
    if page in ("cp1251", "cp1252") and (page == "cp1251") != bool(re.search(r"[^\W\x00-\x7f]{3}", text)):
        return False
    return any(re.sub(letters, "", text).isascii() for letters in languages)
