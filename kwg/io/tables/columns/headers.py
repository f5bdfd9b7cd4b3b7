"""Finds a table's header row, and the columns that could have each role."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, zip_longest
from typing import Any, Self, TypeVar

from kwg.io.options import Options
from kwg.io.sheets.sheet import HEADER_ROWS, Row, Sheet
from kwg.io.tables.cells.notation import is_number
from kwg.io.tables.cells.text import is_dash, is_ditto, is_nothing, text_of
from kwg.io.tables.cells.words import PIECES, TIME_UNITS, plain
from kwg.io.tables.columns.periods import period_kind
from kwg.io.tables.columns.titles import is_among, key_and_unit, keys, loose_key
from kwg.io.tables.columns.vocabulary import Vocabulary

Candidate = TypeVar("Candidate")
Found = dict[str, list[int]]  # by role, the columns that could have it

MOST_COLUMNS = 500  # in which titles are looked for: more than any export has, and quick on a vast row
_EXCLUSIVE = (
    "order",
    "step",
    "version",
    "component",
    "done",
    "set_up",
)  # a column that is chosen for one of these has no other role


@dataclass(frozen=True)
class Choices:
    """The titles that the user gave: by role, and to be ignored."""

    columns: Mapping[str, str] = field(default_factory=dict)
    ignored: tuple[str, ...] = ()

    @classmethod
    def of(cls, options: Options) -> Self:
        return cls({str(role): title for role, title in options.columns.items()}, options.ignore)

    @classmethod
    def named(cls, options: Options, flags: Mapping[str, str]) -> Self:
        """For a table whose roles have other names as `flags`."""
        return cls({role: title for role, flag in flags.items() if (title := options.column(flag))}, options.ignore)


@dataclass(frozen=True, eq=False)
class Header:
    """A table, and what its columns are. Where a row holds several steps, each has a header of its own."""

    sheet: Sheet
    row: int
    body: int  # the first row below it
    titles: list[str]
    names: list[str]  # the titles as they are compared; "" for a column that is not to be used
    columns: dict[str, int] = field(default_factory=dict)  # by role
    periods: tuple[int, ...] = ()  # the columns whose sum is the forecast
    one_piece: bool = False  # whether that is the forecast of each order
    step: str = ""  # its place in a row that is a whole routing
    operation: str = ""  # where the title names it
    _among: dict[tuple[str, ...], list[int]] = field(default_factory=dict, init=False, repr=False)

    @property
    def has_forecast(self) -> bool:
        return "forecast" in self.columns or bool(self.periods) or self.one_piece

    @property
    def is_one_stage(self) -> bool:
        """Whether the process is its own operation."""
        return self.columns.get("operation") == self.columns["process"]

    def title(self, role: str) -> str:
        return self.titles[self.columns[role]]

    def place(self, row: int, role: str) -> str:
        column = self.columns.get(role, self.periods[0] if role == "forecast" and self.periods else None)
        return self.sheet.place(row) if column is None else self.sheet.place(row, column, self.titles[column])

    def place_of_title(self, column: int) -> str:
        return self.sheet.place(self.row, column, self.titles[column])

    def having(self, **columns: int | None) -> Self:
        return replace(self, columns=self.columns | {role: c for role, c in columns.items() if c is not None})

    def taking_first(self, found: Found) -> Self:
        """Each role gets the first column that could have it."""
        return self.having(**{role: columns[0] for role, columns in found.items()})

    @cached_property
    def used(self) -> set[int]:
        return {*self.columns.values(), *self.periods}

    @cached_property
    def free(self) -> list[int]:
        return [column for column, name in enumerate(self.names[:MOST_COLUMNS]) if name and column not in self.used]

    def free_among(self, *lists: str) -> list[int]:
        """In the order of the lists."""
        if lists not in self._among:
            columns = (c for names in lists for c in self.free if is_among(self.names[c], names))
            self._among[lists] = list(dict.fromkeys(columns))
        return self._among[lists]

    def values(self, column: int, most: int | None = None) -> list[Any]:
        """The different things that a column holds, from the top."""
        others = ("", self.titles[column] if column < len(self.titles) else "")
        cells = self.sheet.distinct(column, self.body)
        return list(islice((c for c in cells if not (is_nothing(c) or is_ditto(c) or text_of(c) in others)), most))

    def repeats(self, column: int) -> bool:
        """Whether some text stands in several rows."""
        texts = [
            text for row in range(self.body, len(self.sheet.rows)) if (text := text_of(self.sheet.cell(row, column)))
        ]
        return len(set(texts)) < len(texts)

    def marks(self, columns: Iterable[int]) -> set[Any]:
        """The cells in them that may stand for the one above."""
        cells = (cell for column in columns for cell in self.sheet.distinct(column, self.body))
        return {"", *(cell for cell in cells if is_dash(cell) or is_ditto(cell))}

    def holds_numbers(self, column: int) -> bool:
        """Mostly, that is: a total's label or a typing error does not count."""
        votes = Counter(map(is_number, self.values(column, 1000)))
        return votes[True] >= max(1, votes[False])


def likeliest(merits: Mapping[Candidate, Any]) -> list[Candidate]:
    """All that have the highest merit."""
    best = max(merits.values(), default=None)
    return [candidate for candidate, merit in merits.items() if merit == best]


def titled(titles: Iterable[str], wanted: str) -> list[int]:
    """The columns with a title that the user gave, or else with one that differs only in punctuation and unit."""
    listed = list(titles)[:MOST_COLUMNS]
    same = [c for c, title in enumerate(listed) if title and plain(title) == plain(wanted)]
    return same or [c for c, title in enumerate(listed) if title and key_and_unit(title)[0] == key_and_unit(wanted)[0]]


def candidates(row: Row, vocabulary: Vocabulary, choices: Choices) -> Found:
    names = _names([text_of(cell) for cell in row[:MOST_COLUMNS]], choices)
    found = {r: titled(names, title) for r, title in choices.columns.items() if r in vocabulary or r in _EXCLUSIVE}
    taken = {column for columns in found.values() for column in columns}
    strict = {c: key_and_unit(name)[0] for c, name in enumerate(names) if name and c not in taken}
    for role in vocabulary.keys() - found.keys():
        known = [keys(titles) for titles in vocabulary[role]]
        tiers = [[c for c, key in strict.items() if key in titles] for titles in known]
        if role in ("operation", "time") and not any(tiers):
            tiers = [[c for c in strict if loose_key(names[c]) in titles] for titles in known]
        found[role] = next(filter(None, tiers), [])
    return {role: found[role] for role in vocabulary if found[role]}


def likeness_to_header(row: Row, vocabulary: Vocabulary, choices: Choices) -> int:
    """The roles that it has titles for. Several periods, if they are most of its cells, are the forecast's."""
    found = candidates(row, vocabulary, choices)
    if "process" not in found or "forecast" in found or "forecast" not in vocabulary:
        return len(found)
    kinds = Counter(period_kind(text_of(cell)) for cell in row[:MOST_COLUMNS] if cell != "")
    return len(found) + any(count >= max(2, kinds[None]) for kind, count in kinds.items() if kind)


def find_header(sheet: Sheet, vocabulary: Vocabulary, choices: Choices) -> tuple[Header, Found]:
    """The first of the rows that are most like a header. Its columns have no roles yet."""
    likeness = [likeness_to_header(cells, vocabulary, choices) for cells in sheet.rows[:HEADER_ROWS]]
    widths = [sum(cell != "" for cell in cells) for cells in sheet.rows[:HEADER_ROWS]]
    if max(likeness, default=0):
        best = likeliest(dict(enumerate(likeness)))
        row = next((row for row in best if widths[row] > 1), best[0])  # a line with one word is the table's title
    else:
        row = next((row for row, width in enumerate(widths) if width > 1), 0)
    titles, body = texts_in(sheet, row), row + 1
    found = candidates(titles, vocabulary, choices)
    if (
        "forecast" in vocabulary
        and "process" in found
        and _continues(titles, texts_in(sheet, body), found["process"][0])
    ):
        titles, body = joined(titles, texts_in(sheet, body)), body + 1
        found = candidates(titles, vocabulary, choices)
    return Header(sheet, row, body, titles, _names(titles, choices)), found


def _names(titles: list[str], choices: Choices) -> list[str]:
    ignored = {column for title in choices.ignored for column in titled(titles, title)}
    return ["" if column in ignored else title for column, title in enumerate(titles)] if ignored else titles


def texts_in(sheet: Sheet, row: int) -> list[str]:
    return [" ".join(text_of(cell).split()) for cells in sheet.rows[row : row + 1] for cell in cells]


def _continues(titles: list[str], below: list[str], process: int) -> bool:
    """Whether the row below is the header's second. A first step would have a process, and a number."""
    if below[process : process + 1] == [titles[process]] and any(map(period_kind, below)):
        return True
    has_process = process < len(below) and below[process] not in ("", "-", titles[process])
    return not has_process and any(map(str.isalpha, "".join(below))) and not any(t[:1].isdigit() for t in below)


def joined(upper: list[str], lower: list[str]) -> list[str]:
    """'Time' above 'min' gives 'Time [min]'. Above 'Set-up' and 'Run' it gives 'Time Set-up' and 'Time Run'."""
    titles, spanning = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        spanning = above or spanning
        if below in ("", "-", above):
            titles.append(above)
        elif re.split(r"\W", plain(below))[0] in PIECES | TIME_UNITS.keys():
            titles.append(f"{spanning} [{below}]")
        else:
            titles.append(f"{spanning} {below}".strip())
    return titles
