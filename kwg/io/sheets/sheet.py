"""A grid of cells, and how a message names a place in it."""

import datetime
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

Row = list[Any]  # of text, numbers, dates, durations and `Formatted`; "" is an empty cell
Merged = list[tuple[int, int, int]]  # the first row of each merged cell, the row after it, and its column
HEADER_ROWS = 100  # the header is looked for in so many
UNCALCULATED = "#UNCALCULATED"  # stands for a formula whose value the file lacks


class Formatted(NamedTuple):
    """A value whose number format tells the reader of the sheet something more."""

    value: float | datetime.timedelta
    name: str = ""  # its digits as they are shown, such as 004-170
    words: str = ""  # that stand after it, such as min
    clock: str = ""  # what a duration shows: h:mm, [h]:mm, h:mm:ss, m:ss or [m]:ss

    def __str__(self) -> str:
        return self.name or str(self.value).removesuffix(".0")


@dataclass(frozen=True, eq=False)
class Sheet:
    file: str
    name: str | None
    rows: list[Row]
    separator: str | None = None
    hidden: bool = False
    merged: frozenset[tuple[int, int]] = frozenset()  # the cells that only repeat a merged one above them
    has_values_alone: bool = False  # whether its errors and number formats could not be read
    from_1904: bool = False  # whether its workbook numbers the days from that year, and not from 1900
    _distinct: dict[tuple[int, int], list[Any]] = field(default_factory=dict, init=False, repr=False)

    def distinct(self, column: int, top: int) -> list[Any]:
        """The different cells of a column, from a row down."""
        if (column, top) not in self._distinct:
            cells = [cells[column] if column < len(cells) else "" for cells in self.rows[top:]]
            self._distinct[column, top] = list(dict.fromkeys(cells))
        return self._distinct[column, top]

    def cell(self, row: int, column: int) -> Any:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def place(self, row: int, column: int | None = None, title: str = "") -> str:
        """Such as: a.xlsx: sheet 'plan', row 5, column D ('time'). The arguments count from 0."""
        place = f"{self.file}: sheet {self.name!r}, row {row + 1}" if self.name else f"{self.file}: row {row + 1}"
        return place if column is None else f"{place}, column {letters(column)} ({title!r})"

    def between(self, left: int, right: int | None) -> Self:
        """These columns alone, which keep their letters."""
        return replace(self, rows=[[""] * left + cells[left:right] for cells in self.rows])


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
