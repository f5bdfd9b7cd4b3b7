"""Reads order lines, or a demand by period, that stand apart from the routings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import pairwise
from typing import Any

from kwg.io.options import Options
from kwg.io.sheets.sheet import Sheet
from kwg.io.tables.account import Account, warn
from kwg.io.tables.cells.part_numbers import PartNumbers
from kwg.io.tables.cells.text import is_dash, is_ditto, name_in, text_of
from kwg.io.tables.cells.words import plain
from kwg.io.tables.columns.headers import Choices, Found, Header, find_header, titled
from kwg.io.tables.columns.roles import with_periods, with_roles
from kwg.io.tables.columns.vocabulary import DEMAND, PROCESS
from kwg.io.tables.forecasts import Forecasts, note_periods
from kwg.io.tables.rows import entry_rows, picked, shifted_rows
from kwg.io.tables.selection import Selection, kept, note_left_out, warn_of_withdrawn
from kwg.io.tables.wording import column_flag, rows_named
from kwg.model.errors import MOST_FAULTS_SHOWN, InputError
from kwg.model.fields import counted, listed

Entry = tuple[int, Any, Any]  # a row, and its cells of the process and the forecast


def demand_header(sheet: Sheet, options: Options) -> tuple[Header, Found, Choices]:
    """A title that was given for the routings' process serves here too, if it is there."""
    chosen = {"process": options.column("demand_process"), "forecast": options.column("forecast")}
    shared = options.column("process")
    if shared and not chosen["process"] and any(titled(map(text_of, cells), shared) for cells in sheet.rows[:100]):
        chosen["process"] = shared
    choices = Choices({role: title for role, title in chosen.items() if title}, options.ignore)
    return *find_header(sheet, DEMAND, choices), choices


def read_demand(
    sheet: Sheet, parts: dict[str, Any], options: Options, selection: Selection, account: Account
) -> dict[str, Decimal]:
    """The pieces of each process that has an order. `parts` has the cell that names each process with a routing."""
    numbers = PartNumbers(parts)
    header = _with_roles(sheet, numbers, options)
    rows, skipped = entry_rows(header, header.periods or [header.columns["forecast"]], numbers)
    shifted_rows(header, rows, account)
    columns = list(header.columns.items())
    entries = [
        (row, cells["process"], cells["forecast"])
        for row in rows
        if (cells := picked(header, sheet.rows[row], columns))
    ]
    forecasts = Forecasts(header, (entry[2] for entry in entries), set(), options, account)
    conditions = selection.wanted(header)
    chosen = kept(header, rows, conditions)
    totals: dict[Any, Decimal] = defaultdict(Decimal)
    first_rows: dict[Any, int] = {}
    lines = []
    for row, part, pieces in _lines(header, entries, chosen, forecasts, skipped, account):
        totals[part] += pieces
        first_rows.setdefault(part, row)
        lines.append(row)
    account.use("demand", [header], len(lines))
    account.note_rows("skipped in the demand as totals or notes", skipped)
    note_left_out("demand", rows, chosen, account)
    note_periods(header, account)
    warn_of_withdrawn(header, lines, conditions)
    if not entries:
        account.fault(sheet.place(header.row), "no order follows the header; add some rows")
    return _matched(header, {part: total for part, total in totals.items() if total}, first_rows, parts, account)


def _with_roles(sheet: Sheet, numbers: PartNumbers, options: Options) -> Header:
    header, found, choices = demand_header(sheet, options)
    if "process" not in choices.columns:  # of a part's number and its name, the one that the routings use
        known = {
            column: sum(_is_known(numbers, cell) for cell in header.values(column, 1000))
            for column in header.free_among(*PROCESS)
        }
        if any(known.values()):
            found["process"] = [max(known, key=known.__getitem__)]
    header, found = with_periods(header, found, options, numbered=True)
    if "process" not in found:
        for column in header.free:
            if "process" not in choices.columns and any(text_of(cell) in numbers for cell in header.values(column)):
                cause = f"no title names the process, though {header.titles[column]!r} holds some"
                raise InputError(
                    f"{sheet.place(header.row)}: {cause}; give {column_flag('demand_process', header.titles[column])}"
                )
    return with_roles(header, found, ["process", *["forecast"] * (not header.periods)], choices, "demand_")


def _is_known(numbers: PartNumbers, cell: Any) -> bool:
    try:
        return numbers.match(cell) is not None
    except ValueError:
        return True


def _lines(
    header: Header, entries: list[Entry], chosen: set[int], forecasts: Forecasts, skipped: list[int], account: Account
) -> Iterator[tuple[int, Any, Decimal]]:
    """Each order's row, process and pieces."""
    named = [part for _, part, _ in entries if part != ""]
    is_grouped = len(set(named)) == len(named) or bool(header.sheet.merged)  # each process is named once
    marks = {"", *(part for part in set(named) if is_dash(part) or is_ditto(part))}
    part_above, cell_above = "", ""
    blank = []
    sums: list[list[Decimal]] = [[], []]  # the lines of this process, and all lines
    for (row, part, cell), following in pairwise([*entries, None]):  # type: ignore[misc]
        if (row, header.columns.get("forecast")) in header.sheet.merged:
            continue
        cell = cell_above = cell_above if is_ditto(cell) else cell
        is_blank, part = part == "", part_above if part in marks else part
        sums[0], part_above = sums[0] if part == part_above else [], part
        if row not in chosen:
            continue
        if cell == "":
            blank.append(row)
            continue
        if (pieces := forecasts.of(row, cell)) is None:
            continue
        is_alone = is_blank and all(text_of(header.sheet.cell(row, c)) == "" for c in header.free if not header.periods)
        summed = [len(lines) for lines in sums if pieces == sum(lines)] if is_alone else []
        if summed and max(summed) > 1:
            skipped.append(row)
        elif part == "" or (is_blank and (summed or not is_grouped or (is_alone and following is None))):
            account.fault(header.place(row, "process"), "it is empty; fill it in, or delete the row if it is no order")
        else:
            for lines in sums:
                lines.append(pieces)
            yield row, part, pieces
    if blank and not header.periods:
        warn(f"{header.place(header.row, 'forecast')}: it is empty, which is read as no order, in {rows_named(blank)}")


def _warn_of_lost_rows(header: Header, idle: list[str], ordered: Iterable[str]) -> None:
    """A step under a mistyped name would be missing from its routing."""
    alike = {plain(name).rstrip(".").lstrip("0"): name for name in ordered}
    for name in idle:
        if twin := alike.get(plain(name).rstrip(".").lstrip("0")):
            cause = f"{twin!r} is ordered, and the steps of {name!r} are not planned"
            return warn(f"{header.sheet.file}: {cause}; if they mean the same, spell them alike in the routings")
    return None


def _matched(
    header: Header, totals: dict[Any, Decimal], rows: dict[Any, int], parts: dict[str, Any], account: Account
) -> dict[str, Decimal]:
    numbers, alike = PartNumbers(parts), {plain(name): name for name in parts}
    demand: dict[str, Decimal] = defaultdict(Decimal)
    strays, renamed = [], dict[str, str]()
    for cell, pieces in totals.items():
        try:
            name, match = name_in(cell), numbers.match(cell)
        except ValueError as error:
            account.fault(header.place(rows[cell], "process"), str(error))
            continue
        if match is None:
            strays.append((rows[cell], name))
            continue
        demand[match] += pieces
        renamed |= {name: match} if name != match else {}
    for row, name in strays[:MOST_FAULTS_SHOWN]:
        remedy = f"spell it {alike[plain(name)]!r}" if plain(name) in alike else "add one, or delete its orders"
        account.fault(header.place(row, "process"), f"{name!r} is ordered but has no routing; {remedy}")
    if more := [name for _, name in strays[MOST_FAULTS_SHOWN:]]:
        account.faults.insert(
            0, f"{header.sheet.file}: {len(strays):,} ordered processes have no routing, up to {more[-1]!r}"
        )
    if renamed:
        name, match = next(iter(renamed.items()))
        account.note(f"matched by their numbers: {counted(len(renamed), 'process')}, such as {name!r} and {match!r}")
    if idle := [name for name in parts if name not in demand]:
        _warn_of_lost_rows(header, idle, demand)
        account.note(f"not made, since nobody ordered them: {listed(idle, 6)}")
    return dict(demand)
