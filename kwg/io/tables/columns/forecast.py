"""Finds where a table has its forecast: in one column, in periods, or nowhere, as each order is one piece."""

from dataclasses import replace

from kwg.io.options import Options
from kwg.io.tables.cells.words import sums_up
from kwg.io.tables.columns.headers import Found, Header, titled
from kwg.io.tables.columns.identifiers import look_like_identifiers, may_be_pieces
from kwg.io.tables.columns.periods import NUMBERED, SHORT_DATES, period_kind
from kwg.io.tables.columns.roles import lacking
from kwg.io.tables.columns.titles import is_among, is_attribute
from kwg.io.tables.columns.vocabulary import ORDER
from kwg.io.tables.wording import warn
from kwg.model.errors import InputError, suggest
from kwg.model.fields import listed
from kwg.model.shell import quoted


def with_forecast(header: Header, found: Found, options: Options, *, numbered: bool) -> tuple[Header, Found]:
    """A list of jobs has a column of orders, and none that could be a quantity. `numbered` is as for periods."""
    without = {role: columns for role, columns in found.items() if role != "forecast"}
    if options.one_piece:
        return replace(header, one_piece=True), without
    header, found = _with_periods(header, found, options, numbered=numbered)
    if header.periods or options.column("forecast"):
        return header, found
    has_rival = any(may_be_pieces(header, column) for column in header.taking_first(found).free)
    if "forecast" in found:
        column = found["forecast"][0]
        may_be_order = has_rival or look_like_identifiers(header, column) or not header.holds_numbers(column)
        if not (is_among(header.names[column], ORDER) and may_be_order):
            return header, found
    return replace(header, one_piece=bool(header.free_among(ORDER)) and not has_rival), without


def period_columns(header: Header, found: Found, *, numbered: bool) -> list[int]:
    """Those of a table that has no one column for the forecast. `numbered` also takes titles such as 1 or P1."""
    taken = {c for role, columns in found.items() if role != "forecast" for c in columns}
    kinds = {c: period_kind(name) for c, name in enumerate(header.names) if name and c not in taken}
    return [c for c, kind in kinds.items() if kind and (numbered or kind != NUMBERED)]


def _with_periods(header: Header, found: Found, options: Options, *, numbered: bool) -> tuple[Header, Found]:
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
        titles = listed(reversed(kinds.values()))
        cause = f"{titles} are periods of different lengths or units, so one may be the sum of others"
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
