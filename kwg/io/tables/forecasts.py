"""Reads the pieces that a row asks for: from one column or a sum of periods, in pieces or in thousands."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from math import ceil
from typing import Any, NamedTuple

from kwg.io.options import Options
from kwg.io.sheets.sheet import Formatted
from kwg.io.tables.account import Account
from kwg.io.tables.cells.measures import thousands_in
from kwg.io.tables.cells.notation import Notation, decimal_mark, marks_shown_by
from kwg.io.tables.cells.text import is_nothing
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.columns.periods import period_kind
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import ORDER
from kwg.io.tables.wording import warn
from kwg.model.fields import listed

NOT_PIECES = "quantities in {} are planned as so many pieces; convert any that are not"


class OrderRows(NamedTuple):
    """One order in a table, with the pieces that are still wanted."""

    process: str
    rows: list[int]
    pieces: Decimal


class Forecasts:
    def __init__(
        self, header: Header, cells: Iterable[Any], marks: set[str], options: Options, account: Account
    ) -> None:
        """`marks` are the decimal marks that the table's other numbers show."""
        self._header, self._account, self._round_up = header, account, options.round_up
        own = set(flattened(cells))
        by_being_whole = set() if options.round_up else marks_shown_by(own, whole=True)
        if header.sheet.separator == ",":  # there, 42.857 is as likely a fraction as thousands
            by_being_whole -= {","}
        self._notation = Notation(decimal_mark(options.decimal, marks_shown_by(own), marks, by_being_whole))
        self._known: dict[tuple[Any, int], Decimal] = {}

    def of(self, row: int, cell: Any) -> Decimal | None:
        """None, with a fault, if it cannot be read."""
        header, total = self._header, Decimal(0)
        columns = zip(header.periods, cell, strict=True) if header.periods else [(header.columns["forecast"], cell)]
        for column, value in columns:
            try:
                total += 0 if header.periods and is_nothing(value) else self._pieces(value, column)
            except ValueError as error:
                self._account.fault(header.sheet.place(row, column, header.titles[column]), str(error))
                return None
        return total

    def done(self, row: int, cell: Any) -> Decimal:
        """What the column of pieces that are made already says."""
        if is_nothing(cell):
            return Decimal(0)
        return self._account.read(
            self._header, row, "done", self._pieces, cell, self._header.columns["done"]
        ) or Decimal(0)

    def _pieces(self, cell: Any, column: int) -> Decimal:
        if (cell, column) not in self._known:
            words = cell.words if isinstance(cell, Formatted) else ""
            scale = max(thousands_in(self._header.titles[column]), thousands_in(words), 1000 * (words.lower() == "k"))
            if self._round_up:
                self._known[cell, column] = self._notation.amount(cell, scale)
            else:
                self._known[cell, column] = Decimal(self._notation.quantity(cell, scale, "give --round-up"))
        return self._known[cell, column]


def flattened(cells: Iterable[Any]) -> Iterator[Any]:
    """The forecast of a table by periods is a tuple of cells."""
    for cell in cells:
        yield from cell if type(cell) is tuple else (cell,)


def whole_pieces(total: Decimal) -> int:
    return ceil(round(total, 9) if total < 10**15 else total)


def rounded_up(totals: dict[str, Decimal], account: Account) -> dict[str, int]:
    """Once for each process, so that many small lines do not each gain a piece."""
    pieces = {name: whole_pieces(total) for name, total in totals.items()}
    if changed := [name for name in totals if pieces[name] != totals[name]]:
        first = f"{totals[changed[0]]:.6g} to {pieces[changed[0]]}"
        account.note(f"rounded up: the forecast of {listed(changed, 4)} ({first}{', ...' * (len(changed) > 1)})")
    return pieces


def tell_of_forecast(header: Header, options: Options, account: Account) -> None:
    """Where it is anything but a column that is plainly titled so."""
    titles, place = [header.titles[column] for column in header.periods], header.place(header.row, "forecast")
    if header.one_piece and options.one_piece:
        account.note("each order is one piece")
    elif header.one_piece:
        remedy = "if it is more, add a column 'Qty'" + ", or give --demand FILE" * ("time" in header.columns)
        warn(f"{place}: no column gives a quantity, so each order is taken as one piece; {remedy}")
    elif "forecast" in header.columns and is_among(header.title("forecast"), ORDER) and not options.column("forecast"):
        warn(f"{place}: these numbers are taken as the pieces wanted; if they only name orders, give --one-piece")
    if titles and (unit := (period_kind(titles[0]) or "").partition(" in ")[2]) and thousands_in(unit) == 1:
        warn(f"{place}: {NOT_PIECES.format(repr(unit))}")
    if len(titles) == 1:
        account.note(f"the forecast is that of the period {titles[0]!r}")
    elif titles:
        span = listed(titles) if len(titles) <= 6 else f"{titles[0]!r} to {titles[-1]!r}"
        account.note(f"the forecast is the sum of {len(titles)} periods, {span}; --period TITLE chooses among them")
