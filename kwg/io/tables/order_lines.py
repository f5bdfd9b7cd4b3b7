"""Tells the orders in a table of demand from its sums, which a pivot table may put above or below them, unlabelled."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from kwg.io.options import Options
from kwg.io.tables.account import Account
from kwg.io.tables.cells.text import is_ditto, text_of
from kwg.io.tables.cells.words import total_of
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.forecasts import Forecasts
from kwg.io.tables.rows import entry_rows, picked, shifted_rows
from kwg.io.tables.selection import kept, note_left_out
from kwg.io.tables.wording import rows_named, warn


class OrderLine(NamedTuple):
    row: int
    part: Any  # the cell that names its process
    pieces: Decimal
    is_blank: bool  # whether that is the cell of a row above
    done: Decimal

    @property
    def wanted(self) -> Decimal:
        return max(self.pieces - self.done, Decimal(0))


@dataclass
class _Sum:
    pieces: Decimal = Decimal(0)
    lines: int = 0

    def add(self, line: OrderLine) -> None:
        self.pieces += line.pieces
        self.lines += 1


def order_lines(
    header: Header, known: Container[str], conditions: Mapping[int, set[str]], options: Options, account: Account
) -> list[OrderLine]:
    """`known` are the names of the processes that have routings."""
    rows, skipped = entry_rows(
        header, header.periods or [header.columns.get("forecast", header.columns["process"])], known
    )
    if not rows:
        account.fault(header.sheet.place(header.row), "no order follows the header; add some rows")
    shifted_rows(header, rows, account)
    chosen = kept(header, rows, conditions)
    note_left_out("demand", rows, chosen, account)
    lines = list(_lines(header, rows, chosen, options, account))
    orders = list(_without_sums(header, lines, skipped, account))
    account.note_rows("skipped in the demand as totals or notes", skipped)
    return orders


def _lines(
    header: Header, rows: list[int], chosen: set[int], options: Options, account: Account
) -> Iterator[OrderLine]:
    sheet, columns, empty = header.sheet, list(header.columns.items()), []
    entries = [picked(header, sheet.rows[row], columns) for row in rows]
    forecasts = Forecasts(header, (cells.get("forecast", "") for cells in entries), set(), options, account)
    marks = header.marks([header.columns["process"]])
    part = cell = ""
    for row, cells in zip(rows, entries, strict=True):
        part = part if cells["process"] in marks else cells["process"]
        cell = cell if is_ditto(cells.get("forecast")) else cells.get("forecast", "1")
        if row not in chosen or (row, header.columns.get("forecast")) in sheet.merged:
            continue
        if cell == "":
            empty.append(row)
        elif (pieces := Decimal(1) if header.one_piece else forecasts.of(row, cell)) is not None:
            yield OrderLine(row, part, pieces, cells["process"] == "", forecasts.done(row, cells.get("done", "")))
    if empty and not header.periods:
        warn(f"{header.place(header.row, 'forecast')}: it is empty, which is read as no order, in {rows_named(empty)}")


def _without_sums(header: Header, lines: list[OrderLine], skipped: list[int], account: Account) -> Iterator[OrderLine]:
    """A line without a process continues the one above, but only in a table that names each process once."""
    named = [line.part for line in lines if not line.is_blank]
    is_grouped, whole = len(set(named)) == len(named) or bool(header.sheet.merged), _Sum()
    for _, group in groupby(lines, key=lambda line: line.part):
        run, own = list(group), _Sum()
        if _heads_its_lines(header, run):
            skipped.append(run.pop(0).row)
        for line in run:
            summed = whole.lines if line.pieces == whole.pieces else own.lines if line.pieces == own.pieces else 0
            texts = _other_texts(header, line) if summed or line.is_blank else []
            if (summed and any(total_of(text) is not None for text in texts)) or (
                line.is_blank and summed > 1 and not texts
            ):
                skipped.append(line.row)
            elif line.is_blank and (line.part == "" or not texts or not is_grouped or summed > own.lines):
                remedy = "fill it in, or delete the row if it is no order"
                account.fault(header.place(line.row, "process"), f"it is empty; {remedy}")
            else:
                own.add(line)
                whole.add(line)
                yield line


def _heads_its_lines(header: Header, run: list[OrderLine]) -> bool:
    if len(run) < 2 or not run[1].is_blank or _other_texts(header, run[0]) or not _other_texts(header, run[1]):
        return False
    return run[0].pieces == sum(line.pieces for line in run[1:])


def _other_texts(header: Header, line: OrderLine) -> list[str]:
    return [
        text
        for column, cell in enumerate(header.sheet.rows[line.row])
        if column not in header.used and (text := text_of(cell))
    ]
