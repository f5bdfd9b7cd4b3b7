"""What calamine drops from an ODS workbook: merged cells, errors, and what a number shows."""

import datetime
import re
from collections.abc import Callable
from functools import cache
from typing import Any

from kwg.io.sheets.markup import Archive, Attributes, parser_with
from kwg.io.sheets.number_formats import is_whole
from kwg.io.sheets.sheet import UNCALCULATED, Formatted, Merged, Row

CONTENT = "content.xml"  # the part that holds all sheets

# Like calamine, we rely on the usual prefixes.
_CELLS = ("table:table-cell", "table:covered-table-cell")
_DURATION = re.compile(r"PT(\d{1,6})H(\d\d?)M([\d.]{1,12})S")
_TELLING = re.compile(r"0\d|.*[^\d.,]")  # or else what a cell shows is a bare number


def restore(archive: Archive, sheets: dict[str, list[Row]]) -> dict[str, Merged]:
    """Returns each sheet's merged cells."""
    content = _ContentParser(sheets)
    archive.parse(CONTENT, content.parser)
    return content.merged


class _ContentParser:
    """A row or a cell may stand for many equal ones."""

    def __init__(self, sheets: dict[str, list[Row]]) -> None:
        self.merged: dict[str, Merged] = {name: [] for name in sheets}
        self.parser = parser_with(self._start, self._end)
        self._sheets, self._name = sheets, ""
        self._rows = self._columns = range(0)
        self._cell: Attributes = {}
        self._shown: list[str] | None = None  # the pieces of the cell's first paragraph, once that has begun
        self._is_in_comment = False
        self._restored = cache(_restored)

    def _start(self, tag: str, attributes: Attributes) -> None:
        if tag in _CELLS:
            self._columns = _after(self._columns, attributes.get("table:number-columns-repeated", "1"))
            self._cell, self._shown = attributes, None
        elif tag == "text:p":
            if self._shown is None and not self._is_in_comment:
                self._shown = []
                self.parser.CharacterDataHandler = self._shown.append
        elif tag == "table:table-row":
            self._rows = _after(self._rows, attributes.get("table:number-rows-repeated", "1"))
            self._columns = range(0)
        elif tag == "text:s" and self.parser.CharacterDataHandler:
            self.parser.CharacterDataHandler(" ")
        elif tag == "office:annotation":
            self._is_in_comment = True
        elif tag == "table:table":
            self._name, self._rows = attributes.get("table:name", ""), range(0)

    def _end(self, tag: str) -> None:
        if tag == "text:p":
            self.parser.CharacterDataHandler = None
        elif tag == "office:annotation":
            self._is_in_comment = False
        elif tag in _CELLS and self._name in self._sheets:
            self._end_cell()

    def _end_cell(self) -> None:
        cell, top, left = self._cell, self._rows.start, self._columns.start
        if (height := int(cell.get("table:number-rows-spanned", "1"))) > 1:
            self.merged[self._name].append((top, top + height, left))
        is_text = cell.get("office:value-type") == "string"
        if self._shown is None:
            if "table:formula" in cell and not is_text:
                self._replace(lambda value: value or UNCALCULATED)
            return
        shown, time = "".join(self._shown).strip(), cell.get("office:time-value", "")
        if shown.startswith(("#", "Err:")) or time or (not is_text and _TELLING.match(shown)):
            self._replace(lambda value: self._restored(value, shown, time))

    def _replace(self, changed: Callable[[Any], Any]) -> None:
        columns = slice(self._columns.start, self._columns.stop)
        for row in self._sheets[self._name][self._rows.start : self._rows.stop]:
            row[columns] = map(changed, row[columns])


def _after(before: range, count: str) -> range:
    return range(before.stop, before.stop + int(count))


def _restored(value: Any, shown: str, time_value: str) -> Any:
    if re.fullmatch(r"#[A-Z].*|Err:\d+", shown):
        return shown
    if parts := _DURATION.fullmatch(time_value):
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
