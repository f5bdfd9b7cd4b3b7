"""What calamine drops from an ODS workbook: merged cells, errors, and what a number shows.

Like calamine, it relies on the usual prefixes of the tags.
"""

import datetime
import html
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from kwg.io.sheets.number_formats import is_whole
from kwg.io.sheets.sheet import UNCALCULATED, Formatted, Row

_START = re.compile(rb"<table:table(-row)?(?=[ >/])([^>]*)>")
_SHOWN = re.compile(rb"(?:<office:annotation.*</office:annotation>)?\s*<text:p\b[^>]*?(?:/>|>(.*?)</text:p>)", re.S)
# A cell without any of these holds only text, a date or a bare number.
_TELLING = re.compile(
    rb':(?:number-rows-spanned="(?!1")|formula=|time-value=|p>#|value="[^>]*>\s*<text:p>(?!(?!0\d)[\d.,]*</))'
)
_DURATION = re.compile(rb'time-value="PT(\d{1,6})H(\d\d?)M([\d.]{1,12})S"')


def restore(xml: bytes, sheets: dict[str, list[Row]]) -> dict[str, list[tuple[int, int, int]]]:
    """Returns each sheet's merged cells: their first row, the row after them, and their column."""
    merged: dict[str, list[tuple[int, int, int]]] = {name: [] for name in sheets}
    cell_of, restored = cache(_cell), cache(_restored)
    for name, top, repeats, cells in _telling_rows(xml):
        left = 0
        for width, height, xml_of_cell in map(cell_of, cells.split(b"<table:")) if name in sheets else ():
            for row in sheets[name][top : top + repeats] if xml_of_cell else ():
                row[left : left + width] = [restored(value, xml_of_cell) for value in row[left : left + width]]
            if height > 1:
                merged[name].append((top, top + height, left))
            left += width
    return merged


def _telling_rows(xml: bytes) -> Iterator[tuple[str, int, int, bytes]]:
    """The sheet, number, repeats and cells of each row that may have lost something."""
    name, row = "", 0
    for start in _START.finditer(xml):
        if not start[1]:
            found = re.search(rb':name="([^"]*)"', start[2])
            name, row = html.unescape(found[1].decode()) if found else "", 0
            continue
        repeats = _count(start[2], b"rows-repeated")
        end = start.end() if start[2].endswith(b"/") else xml.find(b"</table:table-row>", start.end())
        if _TELLING.search(xml, start.end(), end):
            yield name, row, repeats, xml[start.end() : end]
        row += repeats


def _count(attributes: bytes, what: bytes) -> int:
    found = what in attributes and re.search(rb'number-%b="(\d+)"' % what, attributes)
    return int(found[1]) if found else 1


def _cell(xml: bytes) -> tuple[int, int, bytes]:
    """Its columns and rows, and the XML itself if that has more than the value."""
    if not xml.startswith((b"table-cell", b"covered-table-cell")):
        return 0, 0, b""
    attributes = xml.partition(b">")[0]
    width, height = _count(attributes, b"columns-repeated"), _count(attributes, b"rows-spanned")
    return width, height, xml if _TELLING.search(xml) else b""


def _restored(value: Any, xml: bytes) -> Any:
    attributes, _, content = xml.partition(b">")
    if not (paragraph := _SHOWN.match(content)):
        return UNCALCULATED if b":formula=" in attributes and not value and b'"string"' not in attributes else value
    shown = html.unescape(re.sub(rb"<[^>]*>", b"", (paragraph[1] or b"").replace(b"<text:s", b" <")).decode()).strip()
    if re.fullmatch(r"#[A-Z].*|Err:\d+", shown):
        return shown
    if parts := _DURATION.search(attributes):
        time = datetime.timedelta(hours=int(parts[1]), minutes=int(parts[2]), seconds=float(parts[3]))
        return Formatted(time, clock=_clock(time, shown))
    return _number(value, shown) if type(value) in (int, float) else value


def _clock(time: datetime.timedelta, shown: str) -> str:
    parts, minutes = [int(part) for part in re.findall(r"(?<![.,\d])\d{1,9}", shown)], time.total_seconds() // 60
    if len(parts) != 2:
        return "h:mm:ss"
    if 60 * parts[0] + parts[1] == minutes:
        return "h:mm" if parts[0] < 24 else "[h]:mm"
    return "[m]:ss" if parts[0] >= 60 else "m:ss"


def _number(value: float, shown: str) -> Any:
    digits = re.sub(r"\D", "", shown)
    is_name = digits.lstrip("0") == f"{value:.0f}".lstrip("0") and re.search(r"^0\d|\d[-/]\d|^[^\W\d]", shown)
    name = shown if is_name and is_whole(value) else ""
    words = re.fullmatch(r"[\d\s.,']+([^\W\dE].*)", shown)
    return Formatted(value, name, words[1] if words else "") if name or words else value
