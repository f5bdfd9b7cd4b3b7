"""Reads order lines, or a demand by period, that stand apart from the routings."""

from collections import defaultdict
from collections.abc import Container, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from kwg.io.options import Options
from kwg.io.sheets.sheet import HEADER_ROWS, Sheet
from kwg.io.tables.account import Account
from kwg.io.tables.cells.measures import counts_pieces
from kwg.io.tables.cells.part_numbers import PartNumbers, code_and_name
from kwg.io.tables.cells.text import name_in, text_of
from kwg.io.tables.cells.words import plain, spelling, words_in
from kwg.io.tables.columns.forecast import with_forecast
from kwg.io.tables.columns.headers import Choices, Found, Header, find_header, titled
from kwg.io.tables.columns.roles import with_roles
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import DEMAND, FORECAST, PROCESS
from kwg.io.tables.done import TAKEN_OFF, with_done
from kwg.io.tables.forecasts import NOT_PIECES, OrderRows, tell_of_forecast
from kwg.io.tables.order_lines import order_lines
from kwg.io.tables.selection import Selection, warn_of_withdrawn
from kwg.io.tables.wording import column_flag, warn
from kwg.model.errors import MOST_FAULTS_SHOWN, InputError
from kwg.model.fields import counted, listed
from kwg.model.shell import quoted

_FLAGS = {"process": "demand_process"}
_UNIT = "uom, unit, unit of measure, unit of measure code, sales unit, jm, me, einheit, mengeneinheit"
_OF_SUPPLY = {"stock", "inventory", "hand", "supply", "receipts", "projected", "zapas", "stan", "bestand"}


class Demand(NamedTuple):
    header: Header
    pieces: dict[str, Decimal]  # of each process that has an order
    orders: list[OrderRows]


def demand_header(sheet: Sheet, options: Options) -> tuple[Header, Found, Choices]:
    """A title that was given for the routings' process serves here too, if it is there."""
    chosen = {"process": options.column("demand_process"), "forecast": options.column("forecast")}
    shared, top = options.column("process"), sheet.rows[:HEADER_ROWS]
    if shared and not chosen["process"] and any(titled(map(text_of, cells), shared) for cells in top):
        chosen["process"] = shared
    choices = Choices({role: title for role, title in chosen.items() if title}, options.ignore)
    return *find_header(sheet, DEMAND, choices), choices


def read_demand(
    sheet: Sheet,
    numbers: PartNumbers,
    routings: Header | None,
    options: Options,
    selection: Selection,
    account: Account,
) -> Demand:
    """`numbers` are the processes that have routings."""
    header = with_done(_with_roles(sheet, numbers, options), options)
    conditions = selection.wanted(header)
    _check_other_columns(header, conditions)
    totals: dict[Any, Decimal] = defaultdict(Decimal)
    first_rows: dict[Any, int] = {}
    lines = order_lines(header, numbers, conditions, options, account)
    for line in lines:
        totals[line.part] += line.wanted
        if first_rows.setdefault(line.part, line.row) != line.row and header.periods:
            account.note("added to the same process's earlier row of periods", [line.row])
    account.use("demand", [header], len(lines))
    tell_of_forecast(header, options, account)
    account.note_rows(TAKEN_OFF, [line.row for line in lines if line.done])
    warn_of_withdrawn(header, [line.row for line in lines], conditions)
    wanted = {part: total for part, total in totals.items() if total}
    if routings is not None and wanted and not any(map(numbers.may_match, wanted)):
        _refuse_other_names(routings, set(map(text_of, wanted)))
    names = _matched(header, wanted, first_rows, numbers, account)
    pieces: dict[str, Decimal] = defaultdict(Decimal)
    for part, name in names.items():
        pieces[name] += wanted[part]
    orders = [OrderRows(names[line.part], [line.row], line.wanted) for line in lines if line.part in names]
    return Demand(header, dict(pieces), orders)


def _with_roles(sheet: Sheet, numbers: PartNumbers, options: Options) -> Header:
    header, found, choices = demand_header(sheet, options)
    if "process" not in choices.columns:
        found |= _process_by_content(header, numbers)
    header, found = with_forecast(header, found, options, numbered=True)
    return with_roles(header, found, ["process", *["forecast"] * (not header.has_forecast)], choices, _FLAGS)


def _process_by_content(header: Header, numbers: PartNumbers) -> Found:
    """Of a part's number and its name, the one that the routings use."""
    place, titled_so = header.sheet.place(header.row), header.free_among(*PROCESS)
    known = {c: sum(map(numbers.may_match, header.values(c, 1000))) for c in header.free}
    if best := [c for c in titled_so if known[c]]:
        return {"process": [max(best, key=known.__getitem__)]}
    least = {column: len(header.values(column, 1000)) / 2 if titled_so else 0 for column in known}
    others = [c for c in known if known[c] > least[c] and not is_among(header.names[c], *FORECAST[:-1])]
    if others:
        title = header.titles[max(others, key=known.__getitem__)]
        cause = f"{header.titles[titled_so[0]]!r} names no process" if titled_so else "no title names the process"
        raise InputError(f"{place}: {cause}, though {title!r} holds some; give {column_flag('demand_process', title)}")
    if not titled_so and any(title in numbers for title in header.titles):
        raise InputError(f"{place}: it has a column for each process; transpose it, so that each has a row")
    return {}


def _check_other_columns(header: Header, conditions: Container[int]) -> None:
    """Those that are not used, but may change what the quantities mean."""
    for column in (c for c in header.free if c not in conditions):
        title, place = header.titles[column], header.place_of_title(column)
        texts = list(map(text_of, header.values(column, 20)))
        supplies = [text for text in texts if len(text) < 25 and _OF_SUPPLY.intersection(words_in(text))]
        if header.periods and supplies and len(supplies) < len(texts) < 20 and _names_a_part_twice(header):
            choice = quoted(f"{title}={next(text for text in texts if text not in supplies)}")
            remedy = f"choose the rows, as with --where {choice}, or if all are wanted, give --ignore {quoted(title)}"
            raise InputError(f"{place}: the rows of {supplies[0]!r} may be no demand; {remedy}")
        if is_among(title, _UNIT) and (others := [text for text in texts if not counts_pieces(text)]):
            warn(f"{place}: {NOT_PIECES.format(listed(others, 4))}")


def _names_a_part_twice(header: Header) -> bool:
    return len(header.values(header.columns["process"])) < len(header.sheet.rows) - header.body


def _refuse_other_names(routings: Header, ordered: set[str]) -> None:
    """No ordered process has a routing, since the routings may name them in another column."""
    for column in routings.free:
        if not ordered.isdisjoint(map(text_of, routings.values(column))):
            flag = column_flag("process", routings.titles[column])
            cause = f"{listed(sorted(ordered), 4)} are ordered, but are not in this column"
            raise InputError(f"{routings.place(routings.row, 'process')}: {cause}; give {flag}")


def _warn_of_lost_rows(header: Header, idle: list[str], ordered: Iterable[str]) -> None:
    """A step under a mistyped name would be missing from its routing."""
    alike = {spelling(name).lstrip("0"): name for name in ordered}
    if twins := [(twin, name) for name in idle if (twin := alike.get(spelling(name).lstrip("0")))]:
        cause = f"{twins[0][0]!r} is ordered, and the steps of {twins[0][1]!r} are not planned"
        warn(f"{header.sheet.file}: {cause}; if they mean the same, spell them alike in the routings")


def _matched(
    header: Header, parts: Iterable[Any], rows: dict[Any, int], numbers: PartNumbers, account: Account
) -> dict[Any, str]:
    """Returns the process that each cell stands for."""
    alike = {plain(name): name for name in numbers}
    names = {}
    strays, renamed, codes = [], dict[str, str](), dict[str, str]()
    for cell in parts:
        try:
            name, match = name_in(cell), numbers.match(cell)
        except ValueError as error:
            account.fault(header.place(rows[cell], "process"), str(error))
            continue
        if match is None:
            strays.append((rows[cell], name))
            continue
        if (code := code_and_name(name)[0]) and (other := codes.setdefault(match, code)) != code:
            cause = f"the codes {other!r} and {code!r} both have the name {match!r}"
            account.fault(header.place(rows[cell], "process"), f"{cause}; give the routings their codes too")
        names[cell] = match
        renamed |= {name: match} if name != match else {}
    for row, name in strays[:MOST_FAULTS_SHOWN]:
        near = next((alike[other] for other in alike if name and (plain(name) in other or other in plain(name))), None)
        remedy = "add one, or delete its orders" + f"; if it is {near!r}, spell the two alike" * bool(near)
        remedy = f"spell it {alike[plain(name)]!r}" if plain(name) in alike else remedy
        account.fault(header.place(row, "process"), f"{name!r} is ordered but has no routing; {remedy}")
    if len(strays) > MOST_FAULTS_SHOWN:
        account.faults.insert(0, f"{header.sheet.file}: {len(strays):,} ordered processes have no routing")
    if renamed:
        name, match = next(iter(renamed.items()))
        account.note(f"matched though spelt apart: {counted(len(renamed), 'process')}, such as {name!r} and {match!r}")
    ordered = dict.fromkeys(names.values())
    if not account.faults and (idle := [name for name in numbers if name not in ordered]):
        _warn_of_lost_rows(header, idle, ordered)
        account.note(f"not made, since nobody ordered them: {listed(idle, 6)}")
    return names
