"""Gives each role its one column, or says what is missing, with only the remedies that this table allows."""

from collections.abc import Collection
from dataclasses import replace

from kwg.io.options import Options
from kwg.io.sheets.sheet import letters
from kwg.io.tables.columns.headers import Choices, Found, Header, titled
from kwg.io.tables.columns.periods import NUMBERED, period_kind
from kwg.io.tables.wording import column_flag, quoted
from kwg.model.errors import InputError, suggest
from kwg.model.fields import listed

_NUMERIC = ("forecast", "time", "count")
_MOST_OFFERED = 3


def with_roles(header: Header, found: Found, needed: Collection[str], choices: Choices, flag: str = "") -> Header:
    """`flag` leads the role `process` in a remedy."""
    header = header.having(**{role: columns[0] for role, columns in found.items()})
    faults = []
    for role in dict.fromkeys([*needed, *found]):
        name = flag + role if role == "process" else role
        if role not in found:
            wanted = f"titled {choices.columns[role]!r}" if role in choices.columns else f"for the {role}"
            faults.append(f"{lacking(header, wanted)}; {_remedy(header, role, name)}")
        elif len(found[role]) > 1:
            faults.append(_rivals(header, role, name, found[role]))
    if faults:
        raise InputError(*faults)
    return header


def lacking(header: Header, wanted: str) -> str:
    present = [title[:30] for title in header.titles if title][:12]
    return f"{header.sheet.place(header.row)}: there is no column {wanted} among {present}"


def period_columns(header: Header, found: Found, *, numbered: bool) -> list[int]:
    """Those of a table that has no one column for the forecast. `numbered` also takes titles such as 1 or P1."""
    taken = {c for role, columns in found.items() if role != "forecast" for c in columns}
    kinds = {c: period_kind(name) for c, name in enumerate(header.names) if name and c not in taken}
    return [c for c, kind in kinds.items() if kind and (numbered or kind != NUMBERED)]


def with_periods(header: Header, found: Found, options: Options, *, numbered: bool) -> tuple[Header, Found]:
    """Where the forecast is a sum over periods, or the user chose some, they take the place of its column."""
    periods, own = period_columns(header, found, numbered=numbered), found.get("forecast", [])
    if options.period:
        periods = [column for wanted in dict.fromkeys(options.period) for column in _chosen(header, wanted, periods)]
    elif not periods or options.column("forecast") or (own and not (len(own) > 1 and set(own) <= set(periods))):
        return header, found
    elif len(kinds := {period_kind(header.names[c]): header.titles[c] for c in reversed(periods)}) > 1:
        cause = f"{listed(reversed(kinds.values()))} are periods of different lengths, so one may be the sum of others"
        raise InputError(f"{header.sheet.place(header.row)}: {cause}; choose with --period TITLE, or --ignore TITLE")
    return replace(header, periods=tuple(dict.fromkeys(periods))), {r: c for r, c in found.items() if r != "forecast"}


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
    if role not in _NUMERIC:
        fitting.sort(key=header.holds_numbers)
    flags = " or ".join(column_flag(name, header.titles[column]) for column in fitting[:_MOST_OFFERED])
    remedies = [f"name it, as with {flags}" if flags else "add one"]
    if role == "forecast" and "operation" in header.columns:
        remedies.insert(0, "give the file of orders with --demand FILE")
    return ", or ".join(remedies)


def _rivals(header: Header, role: str, name: str, columns: list[int]) -> str:
    titles = [header.titles[column] for column in columns[:5]]
    rivals = " and ".join(f"{letters(column)} ({title!r})" for column, title in zip(columns, titles, strict=False))
    flags = [column_flag(name, title) for title in titles if len(titled(header.titles, title)) == 1]
    remedy = f"choose with {' or '.join(flags)}" if flags else "rename or delete all but one"
    return f"{header.sheet.place(header.row)}: columns {rivals} could each be the {role}; {remedy}"
