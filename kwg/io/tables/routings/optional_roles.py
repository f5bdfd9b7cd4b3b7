"""Finds the columns that a table of routings can do without, but that change what its rows mean."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator

from kwg.io.tables.cells.text import names_in, text_of
from kwg.io.tables.columns.headers import Choices, Header
from kwg.io.tables.columns.roles import chosen_column
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import CENTRE, LOT_SIZE, MACHINE, ORDER, REVISION, STATUS, STEP, VERSION
from kwg.io.tables.routings.scale_columns import base_columns, time_unit_columns
from kwg.io.tables.unit_columns import counts_machines
from kwg.io.tables.units import UnitNames
from kwg.io.tables.wording import warn

_CHOSEN = ("unit", "step", "order", "version", "per", "lot", "time_unit", "component")
_STEP_NUMBER = re.compile(r"(?:[^\W\d]{1,4}[-. ]?)?\d+(?:[.,]\d+)?[a-z]?", re.I)


def with_optional_roles(header: Header, choices: Choices, units: UnitNames) -> Header:
    header = header.having(**{r: chosen_column(header, t) for r, t in choices.columns.items() if r in _CHOSEN})
    if "unit" in header.columns and counts_machines(header, header.columns["unit"]):
        cause = "these numbers are taken as the names of units"
        warn(f"{header.place(header.row, 'unit')}: {cause}; if they count machines, give unit_count= instead")
    finders: dict[str, Callable[[Header], Iterator[int]]] = {
        "time_unit": time_unit_columns,
        "per": base_columns,
        "lot": lambda header: filter(header.holds_numbers, header.free_among(LOT_SIZE)),
        "unit": lambda header: _units(header, units),
        "unit_count": lambda header: _unit_counts(header, choices, units),
        "order": _orders,
        "order 2": lambda header: _orders(header) if "order" in choices.columns else iter(()),  # such as that of a line
        "step": _step_numbers,
        "version": lambda header: (c for c in header.free_among(VERSION, REVISION) if varies(header, c)),
        "status": lambda header: (c for c in header.free_among(STATUS) if varies(header, c)),
    }
    for role, finder in finders.items():
        if role not in header.columns:
            header = header.having(**{role: next(finder(header), None)})
    return header


def machine_columns(header: Header) -> list[int]:
    """Those that are titled like one for units, but not used."""
    if "unit" in header.columns:
        return []
    return [column for column in header.free_among(MACHINE, CENTRE, "unit") if not counts_machines(header, column)]


def _units(header: Header, units: UnitNames) -> Iterator[int]:
    """A column that names a work centre of the table of units, or is titled like one and names a unit.

    A file of machines is given to be used. So with one, any column that names them serves, or else any so titled.
    """
    if not (units.has_centres or units.has_own_file):
        return
    operation = [column for role, column in header.columns.items() if role == "operation"]
    machines = sorted(machine_columns(header), key=lambda column: not is_among(header.names[column], CENTRE))
    for column in [*machines, *(c for c in operation if is_among(header.names[c], CENTRE, MACHINE))]:
        texts = list(map(text_of, header.values(column)))
        names = {name for text in texts for name in [text, *names_in(text, loosely=True)]}
        may_name_units = units.has_own_file or is_among(header.names[column], CENTRE)
        if any(map(units.is_centre, names)) or (may_name_units and any(map(units.knows, names))):
            yield column
    if units.has_own_file:
        others = [c for c in [*header.free, *operation] if header.values(c, 1) and not header.holds_numbers(c)]
        yield from (c for c in others if any(units.knows(text_of(cell)) for cell in header.values(c)))
        yield from machines


def _unit_counts(header: Header, choices: Choices, units: UnitNames) -> Iterator[int]:
    """Without a table of units, the routings may say how many machines each of their work centres has."""
    if "unit" in header.columns and not units.has_table:
        if "unit_count" in choices.columns:
            yield chosen_column(header, choices.columns["unit_count"])
        yield from (column for column in header.free if counts_machines(header, column))


def _orders(header: Header) -> Iterator[int]:
    """The finest first."""
    columns = [column for column in header.free_among(ORDER) if not _belongs_to_steps(header, column)]
    return iter(sorted(columns, key=lambda column: -len(set(by_process(header, column)))))


def _belongs_to_steps(header: Header, column: int) -> bool:
    """Some systems have a work order for each step, or an order for one that is bought in. Order may number them."""
    if header.step or header.one_piece:
        return False
    orders: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))  # by process and order, operations
    for (process, order), operation in zip(
        by_process(header, column), _texts(header, header.columns["operation"]), strict=True
    ):
        if operation:
            orders[process][order].add(operation)
    several = [own for own in orders.values() if len(own) > 1 and len(set().union(*own.values())) > 1]
    has_one_each = all(len(names) == 1 for own in orders.values() for names in own.values())
    return bool(several) and (has_one_each or all("" in own and are_disjoint(own.values()) for own in several))


def are_disjoint(groups: Collection[set[str]]) -> bool:
    return sum(map(len, groups)) == len(set().union(*groups))


def _step_numbers(header: Header) -> Iterator[int]:
    """In the order of the titles, since Sequence may number a whole routing where Op no is there too."""
    for column in [] if header.step else header.free_among(*STEP.split(", "), "order"):
        texts = [text_of(cell) for cell in header.values(column, 1000)]
        votes = Counter(bool(_STEP_NUMBER.fullmatch(text)) for text in texts)
        if votes[True] > votes[False] and any(text.strip("0") for text in texts):
            yield column


def varies(header: Header, column: int) -> bool:
    """Whether it differs within some process."""
    pairs = set(by_process(header, column)) if len(header.sheet.distinct(column, header.body)) > 1 else set()
    return len(pairs) > len(dict(pairs))


def by_process(header: Header, column: int) -> Iterator[tuple[str, str]]:
    """Each row's process and value, with blanks filled from above."""
    process = value = ""
    for name, text in zip(_texts(header, header.columns["process"]), _texts(header, column), strict=True):
        if name and name != process:
            process, value = name, ""
        value = text or value
        yield process, value


def _texts(header: Header, column: int) -> list[str]:
    texts = {cell: text_of(cell) for cell in header.values(column)}
    return [texts.get(cells[column], "") if column < len(cells) else "" for cells in header.sheet.rows[header.body :]]
