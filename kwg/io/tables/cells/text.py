"""Reads single cells as text and names. A cell that cannot be read raises ValueError."""

import re
import unicodedata
from collections.abc import Container
from functools import lru_cache
from typing import Any

from kwg.io.sheets.sheet import UNCALCULATED, Formatted
from kwg.io.tables.cells.words import plain

_ERROR = re.compile(
    r"#(N/A|N/D!?|NV|REF!|ADR!|VALUE!|ARG!|WERT!|DIV/0!|DZIEL/0!|NAME\?|NAZWA\?|NUM!|NULL!"
    r"|SPILL!|CALC!|BEZUG!|ZAHL!|LICZBA!|FIELD!|BLOCKED!|CONNECT!|BUSY!|UNKNOWN!|GETTING_DATA)|Err:\d+"
)
_FULL_WIDTH = {0x3000: " "} | {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
_DASHES = "-‐‑‒–—―− "
_DITTO = re.compile(
    r"""[-–—_ ]*(?:["“”„″〃]|''|’’|,,|//|\|\||[\^↑]+)[-–—_ ]*"""
    r"|ditto|dito|dto\.|do\.|idem|j\. ?w\.?|jw\.|(?-i:jw)|s\. ?o\."
    r"|(?:same )?as above|see above|wie oben|jak wy[żz]ej",
    re.I,
)
_SEPARATORS = r"\s*[;|]\s*", r"\s*(?:[;|/+&]|(?<!\d),|,(?!\d)|\sor\s)\s*"


def text_of(cell: Any) -> str:
    """A cell as it was typed, without the space around it."""
    if type(cell) is str:
        return _tidied(cell)
    if isinstance(cell, Formatted):
        return cell.name or text_of(cell.value)
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
    return str(cell)


@lru_cache(maxsize=65536)
def _tidied(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\u202f", " ").strip("\u200b\ufeff ")
    text = " ".join(text.splitlines()).strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text  # how exports keep leading zeros


def narrow(text: str) -> str:
    """With ASCII for the full-width digits, letters and signs of East Asian keyboards."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def name_in(cell: Any) -> str:
    text = text_of(cell)
    refuse_error(text)
    return text


def required_name(cell: Any) -> str:
    name = name_in(cell)
    if not name or is_dash(name):
        raise ValueError("a dash may mean none, or as above; write the name" if name else "it is empty; fill it in")
    return name


def refuse_error(text: str) -> None:
    if text == UNCALCULATED:
        raise ValueError(
            "the formula was never calculated, and has no stored value but maybe a 0; open the workbook in a "
            "spreadsheet, recalculate it (Ctrl+Shift+F9 in LibreOffice) and save it"
        )
    if text[:1] in "#E" and _ERROR.fullmatch(text):
        raise ValueError(f"the cell holds the error {text}; mend its formula")


def is_dash(cell: Any) -> bool:
    return type(cell) is str and not cell.strip(_DASHES) and bool(cell.strip())


@lru_cache(maxsize=65536)
def is_ditto(cell: Any) -> bool:
    return type(cell) is str and bool(_DITTO.fullmatch(cell.strip()))


def is_nothing(cell: Any) -> bool:
    """Where a cell may be left out: whether it is."""
    return type(cell) is str and (not cell or is_dash(cell) or plain(cell) in ("n/a", "none", "null", "brak"))


def names_in(text: str, *, loosely: bool = False) -> list[str]:
    """A list in one cell. Loosely, it is also cut at signs that a name may hold."""
    return [name for name in re.split(_SEPARATORS[loosely], text) if name]


def names_listed(text: str, known: Container[str] = ()) -> list[str]:
    """A comma or a slash parts names that also stand alone, or that differ only in numbers, as in T1, T2."""
    names = names_in(text, loosely=True)
    is_list = all(name in known for name in names) or len({re.sub(r"\d+", "", name) for name in names}) == 1
    return names if is_list else names_in(text)


def is_mark(cell: Any) -> bool:
    return text_of(cell).lower() in ("x", "✓", "✔", "yes", "tak", "ja")
