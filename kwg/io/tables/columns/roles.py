"""Gives each role its one column, or says what is missing, with only the remedies that this table allows."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from kwg.io.options import Options
from kwg.io.sheets.sheet import letters
from kwg.io.tables.cells.words import OTHER_TIMES, TIME_UNITS, plain, sums_up, words_in
from kwg.io.tables.columns.headers import Choices, Found, Header, titled
from kwg.io.tables.columns.periods import NUMBERED, SHORT_DATES, period_kind
from kwg.io.tables.columns.titles import is_among, is_attribute, stem_and_number
from kwg.io.tables.columns.vocabulary import ORDER, REVISION, STEP, VERSION
from kwg.io.tables.wording import column_flag, warn
from kwg.model.errors import InputError, suggest
from kwg.model.fields import listed
from kwg.model.shell import quoted

_NUMERIC = ("forecast", "time", "count", "slots")
_MOST_OFFERED = 3
_HINTS = {  # by role, the words of titles that are offered first
    "process": {"no", "nr", "number", "code", "id", "name", "part", "item", "product", "routing"},
    "forecast": {"qty", "quantity", "pcs", "pieces", "demand", "need", "ilosc", "menge"},
    "operation": {"operation", "op", "description", "text", "work", "centre", "center", "machine", "type"},
    "time": {"time", "duration", "run", "machine", "labor", "labour", "czas", "zeit", *TIME_UNITS},
    "count": {"count", "number", "qty"},
}


def with_roles(
    header: Header, found: Found, needed: Collection[str], choices: Choices, flags: Mapping[str, str] | None = None
) -> Header:
    """`flags` are the names that roles have in a remedy, where they have others."""
    if len(names := [c for c in found.get("operation", ()) if not header.holds_numbers(c)]) == 1:
        found = found | {"operation": names}  # its rival numbers the steps
    header = header.taking_first(found)
    faults = []
    for role in dict.fromkeys([*needed, *found]):
        name = (flags or {}).get(role, role)
        if role not in found:
            faults.append(missing_role(header, role, choices, name))
        elif len(found[role]) > 1:
            faults.append(_rivals(header, role, name, found[role]))
    if faults:
        raise InputError(*faults)
    return header


def chosen_column(header: Header, title: str) -> int:
    columns = titled(header.names, title) or titled(header.names, stem_and_number(title)[0])
    if not columns:
        raise InputError(f"{lacking(header, f'titled {title!r}')}; {suggest(title, filter(None, header.names))}")
    return columns[0]


def missing_role(header: Header, role: str, choices: Choices, flag: str | None = None) -> str:
    wanted = f"titled {choices.columns[role]!r}" if role in choices.columns else f"for the {role}"
    return f"{lacking(header, wanted)}; {_remedy(header, role, flag or role)}"


def lacking(header: Header, wanted: str) -> str:
    present = listed((title[:30] for title in header.titles if title), 16)
    return f"{header.sheet.place(header.row)}: there is no column {wanted}{f' among {present}' * bool(present)}"


def period_columns(header: Header, found: Found, *, numbered: bool) -> list[int]:
    """Those of a table that has no one column for the forecast. `numbered` also takes titles such as 1 or P1."""
    taken = {c for role, columns in found.items() if role != "forecast" for c in columns}
    kinds = {c: period_kind(name) for c, name in enumerate(header.names) if name and c not in taken}
    return [c for c, kind in kinds.items() if kind and (numbered or kind != NUMBERED)]


def with_periods(header: Header, found: Found, options: Options, *, numbered: bool) -> tuple[Header, Found]:
    """Where the forecast is a sum over periods, or the user chose some, they take the place of its column."""
    periods, own = period_columns(header, found, numbered=numbered), found.get("forecast", [])
    has_own = any(column not in periods and not is_among(header.names[column], ORDER) for column in own)
    if options.period:
        periods = [column for wanted in dict.fromkeys(options.period) for column in _chosen(header, wanted, periods)]
    elif (
        not periods
        or options.column("forecast")
        or has_own
        or (len(own) == 1 and own[0] in periods and len(periods) == 1)
    ):
        return header, found
    else:
        _check_periods(header, periods, found)
    return replace(header, periods=tuple(dict.fromkeys(periods))), {r: c for r, c in found.items() if r != "forecast"}


def _check_periods(header: Header, periods: list[int], found: Found) -> None:
    """Their sum must hold every piece once."""
    place, remedy = header.sheet.place(header.row), "choose with --period TITLE, or --ignore TITLE"
    kinds = {period_kind(header.names[column]): header.titles[column] for column in reversed(periods)}
    if len(kinds.keys() - {SHORT_DATES}) > 1 or (SHORT_DATES in kinds and kinds.keys() & {"quarters", "years"}):
        cause = f"{listed(reversed(kinds.values()))} are periods of different lengths, so one may be the sum of others"
        raise InputError(f"{place}: {cause}; {remedy}")
    taken = {*periods, *(column for columns in found.values() for column in columns)}
    for column in range(max(periods[0] - 1, 0), min(periods[-1] + 2, len(header.names))):
        name = header.names[column]
        if name and column not in taken and not (sums_up(name) or is_attribute(name)) and header.holds_numbers(column):
            if periods[0] < column < periods[-1]:
                raise InputError(f"{place}: {name!r} stands among the periods, but is not titled like one; {remedy}")
            warn(f"{place}: {name!r} stands beside the periods, and is not planned; {remedy}")


def _chosen(header: Header, wanted: str, periods: list[int]) -> list[int]:
    columns = titled(header.names, wanted) or [c for c in periods if header.names[c].startswith(f"{wanted} 00:00")]
    if len(columns) == 1:
        return columns
    if columns:
        raise InputError(f"{header.sheet.place(header.row)}: several columns are titled {wanted!r}; rename them")
    titles = [header.titles[column] for column in periods]
    remedy = (
        suggest(wanted, titles) if titles else f"for a column that names periods, give --where TITLE={quoted(wanted)}"
    )
    raise InputError(f"{lacking(header, f'for the period {wanted!r}')}; {remedy}")


def _remedy(header: Header, role: str, name: str) -> str:
    fitting = [c for c in header.free if role not in _NUMERIC or header.holds_numbers(c)]
    titles = [header.titles[c] for c in sorted(fitting, key=lambda c: _unlikeness(header, c, role))[:_MOST_OFFERED]]
    flags = " or ".join(column_flag(name, title) for title in titles)
    remedy = f"name it, as with {flags}" if flags else "add one"
    if role == "time" and "forecast" in header.columns and any(map(sums_up, titles)):
        remedy += f"; for a time of all the pieces, add {column_flag('per', header.title('forecast'))}"
    is_apart = role == "forecast" and "operation" in header.columns
    return f"give the file of orders with --demand FILE, or {remedy}" if is_apart else remedy


def _unlikeness(header: Header, column: int, role: str) -> tuple[bool, ...]:
    title = header.names[column]
    is_other = bool(OTHER_TIMES.search(plain(title))) or (
        role in _NUMERIC and is_among(title, ORDER, STEP, VERSION, REVISION)
    )
    return is_other, _HINTS.get(role, set()).isdisjoint(words_in(title)), header.holds_numbers(column)


def _rivals(header: Header, role: str, name: str, columns: list[int]) -> str:
    titles = [header.titles[column] for column in columns[:5]]
    rivals = " and ".join(f"{letters(column)} ({title!r})" for column, title in zip(columns, titles, strict=False))
    flags = [column_flag(name, title) for title in titles if len(titled(header.titles, title)) == 1]
    remedy = f"choose with {' or '.join(flags)}" if flags else "rename or delete all but one"
    return f"{header.sheet.place(header.row)}: columns {rivals} could each be the {role}; {remedy}"
