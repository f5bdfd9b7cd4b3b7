"""What reading found: how each table was taken, what the planner should know, and all that is wrong."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from kwg.io.sheets.sheet import Sheet
from kwg.io.tables.cells.words import spelling
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.wording import rows_named, warn
from kwg.model.errors import MOST_FAULTS, InputError

Value = TypeVar("Value")


@dataclass(frozen=True)
class Table:
    kind: str
    sheet: Sheet
    rows: int
    used: dict[str, list[str]]  # by role, the titles
    ignored: list[str]


@dataclass
class Account:
    tables: list[Table] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    lacks: dict[str, str] = field(default_factory=dict)  # by "units", "slots" or "changeover", what a flag can mend
    _notes: dict[str, list[int]] = field(default_factory=dict)
    _warned: set[str] = field(default_factory=set)

    @property
    def notes(self) -> list[str]:
        return [f"{note}: {rows_named(rows)}" if rows else note for note, rows in self._notes.items()]

    def use(self, kind: str, headers: Sequence[Header], rows: int) -> None:
        titles, used = headers[0].titles, dict[str, dict[int, str]]()
        for header in headers:
            roles = [*header.columns.items(), *(("forecast", column) for column in header.periods)]
            for role, column in roles:
                shown = "operation" if header.operation and role == "time" else role.rstrip("0123456789 ")
                used.setdefault(shown, {})[column] = titles[column]
        taken = {column for columns in used.values() for column in columns}
        ignored = [title for column, title in enumerate(titles) if title and column not in taken]
        table = Table(kind, headers[0].sheet, rows, {r: [*t.values()] for r, t in used.items()}, ignored)
        tables = {(own.kind, own.sheet): own for own in [*self.tables, table]}  # it may have been read in part
        self.tables = sorted(tables.values(), key=lambda own: own.kind != "routings")

    def use_too(self, header: Header, *roles: str) -> None:
        """Adds these roles to the table of the forecasts, whose other columns have been told."""
        table = next(own for own in reversed(self.tables) if own.sheet is header.sheet)
        table.used.update({role: [header.title(role)] for role in roles if role in header.columns})
        table.ignored[:] = [title for title in table.ignored if [title] not in table.used.values()]

    def note(self, text: str, rows: Iterable[int] = ()) -> None:
        self._notes.setdefault(text, []).extend(rows)

    def note_rows(self, text: str, rows: Sequence[int]) -> None:
        if rows:
            self.note(text, rows)

    def warn_once(self, kind: str, text: str) -> None:
        if kind not in self._warned:
            self._warned.add(kind)
            warn(text)

    def fault(self, place: str, cause: str) -> None:
        self.faults.append(f"{place}: {cause}")
        if len(self.faults) > MOST_FAULTS:
            self.stop_at_faults()

    def stop_at_faults(self) -> None:
        if self.faults:
            raise InputError(*dict.fromkeys([*self.faults, *self.lacks.values()]))

    def read(self, header: Header, row: int, role: str, read: Callable[..., Value], *arguments: Any) -> Value | None:
        """What a reader of cells gives, or None and a fault."""
        try:
            return read(*arguments)
        except ValueError as error:
            self.fault(header.place(row, role), str(error))
            return None


def warn_of_twins(names: list[str]) -> None:
    """Names are kept as typed, but two that are so alike are often meant as one."""
    keys = [spelling(name) for name in names]
    counts = Counter(keys)
    if twins := sorted((key, name) for key, name in zip(keys, names, strict=True) if counts[key] > 1):
        listed = ", ".join(repr(name) for _, name in twins[:6])
        warn(f"{listed} are kept apart; if they mean the same, spell them alike")
