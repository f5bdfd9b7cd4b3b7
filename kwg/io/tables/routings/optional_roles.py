"""Finds the columns that a table of routings can do without, but that change what its rows mean."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator

from kwg.io.tables.cells.measures import measure_of
from kwg.io.tables.cells.text import text_of
from kwg.io.tables.cells.words import TIME_UNITS, words_in
from kwg.io.tables.columns.headers import Choices, Header, titled
from kwg.io.tables.columns.roles import lacking
from kwg.io.tables.columns.titles import is_among, key_and_unit, stem_and_number
from kwg.io.tables.columns.vocabulary import BASE, CENTRE, LOT_SIZE, MACHINE, ORDER, REVISION, STATUS, STEP, VERSION
from kwg.io.tables.wording import column_flag
from kwg.model.errors import InputError, suggest

_CHOSEN = ("unit", "step", "order", "version", "per", "time_unit")
_TIME_UNIT = "time unit, time uom, unit of time, jednostka czasu, zeiteinheit"
_OF_UNIT = {"unit", "units", "uom", "um", "meas", "measure", "jm", "jedn", "jednostka", "einheit", "eh", "me", "format"}
_OF_BASIS = {"basis", "per", "time", "type", "standard", "std", "czas", "zeit", *_OF_UNIT}
_OTHER_TIME = re.compile(r"set-? ?up|wait|move|queue|lead|transp|tear|rust|warte|tpz|przezbr|przygot")
_STEP_NUMBER = re.compile(r"(?:[^\W\d]{1,4}[-. ]?)?\d+(?:[.,]\d+)?[a-z]?", re.I)


def with_optional_roles(header: Header, choices: Choices, names_units: Callable[[str], bool] | None) -> Header:
    """`names_units` tells the names on a sheet of units with work centres, for which a column is found with no flag."""
    header = header.having(**{r: _chosen(header, t) for r, t in choices.columns.items() if r in _CHOSEN})
    finders: dict[str, Callable[[Header], Iterator[int]]] = {
        "time_unit": _time_units,
        "per": _bases,
        "lot": lambda header: filter(header.holds_numbers, header.free_among(LOT_SIZE)),
        "unit": lambda header: _units(header, names_units),
        "order": _orders,
        "step": _step_numbers,
        "version": lambda header: _varying(header, header.free_among(VERSION, REVISION)),
        "status": lambda header: _varying(header, header.free_among(STATUS)),
    }
    for role, finder in finders.items():
        if role not in header.columns:
            header = header.having(**{role: next(finder(header), None)})
    return header


def machine_columns(header: Header) -> list[int]:
    """Those that are titled like one for units, but not used."""
    return [] if "unit" in header.columns else header.free_among(MACHINE, CENTRE, "unit")


def _chosen(header: Header, title: str) -> int:
    columns = titled(header.names, title) or titled(header.names, stem_and_number(title)[0])
    if not columns:
        raise InputError(f"{lacking(header, f'titled {title!r}')}; {suggest(title, filter(None, header.names))}")
    return columns[0]


def _time_units(header: Header) -> Iterator[int]:
    """An export may have one for each of its times, and only that of ours counts."""
    time = header.columns["time"]
    own = set(words_in(header.names[time]))
    states_unit = key_and_unit(header.names[time])[1] in TIME_UNITS
    merits = {}
    for column in header.free:
        title, before = header.names[column], header.titles[column - 1] if column else ""
        is_other = _OTHER_TIME.search(title.lower()) and not _OTHER_TIME.search(header.names[time].lower())
        follows_other = column != time + 1 and bool(_OTHER_TIME.search(before.lower()))
        if not is_other and not (follows_other and states_unit) and _holds_time_units(header, column):
            merits[column] = (column == time + 1, len(own & set(words_in(title))), not follows_other)
    best = [column for column in merits if merits[column] == max(merits.values())]
    if len(best) > 1 and any(header.values(column) != header.values(best[0]) for column in best):
        flags = " or ".join(column_flag("time_unit", header.titles[column]) for column in best[:3])
        raise InputError(f"{header.place(header.row, 'time')}: several columns could give its unit; give {flags}")
    return iter(best)


def _holds_time_units(header: Header, column: int) -> bool:
    texts, words = list(map(text_of, header.values(column, 50))), set(words_in(header.names[column]))
    units = [text for text in texts if (measure := measure_of(text)) and measure.unit and not text[0].isdigit()]
    if is_among(header.names[column], _TIME_UNIT) or (words & _OF_UNIT and words & {"time", "run", "duration"}):
        return not header.holds_numbers(column)
    if column == header.columns["time"] + 1 and texts and texts[0] in units:
        return True
    if words & _OF_UNIT:
        return 2 * len(units) >= len(texts) > 0
    return units == texts and any(len(text) > 1 for text in texts)  # a lone S or H may be any code


def _bases(header: Header) -> Iterator[int]:
    yield from header.free_among(BASE)
    for column in header.free:
        texts = list(map(text_of, header.values(column, 50)))
        says_per = all(text.lower().startswith("per ") for text in texts)
        if (says_per or _OF_BASIS.intersection(words_in(header.names[column]))) and not _OTHER_TIME.search(
            header.names[column].lower()
        ):
            measures = [measure_of(text) for text in texts]
            if all(m and not m.unit for m in measures) and any(m and m.pieces != 1 for m in measures):
                yield column


def _units(header: Header, names_units: Callable[[str], bool] | None) -> Iterator[int]:
    for column in header.free_among(CENTRE, MACHINE, "unit") if names_units else ():
        if names_units and any(names_units(text_of(cell)) for cell in header.values(column)):
            yield column


def _orders(header: Header) -> Iterator[int]:
    """The finest first. Some systems number each step's work order, and Order may mean the steps' own."""
    columns = [column for column in header.free_among(ORDER) if not _numbers_steps(header, column)]
    return iter(sorted(columns, key=lambda column: -len(set(by_process(header, column)))))


def _numbers_steps(header: Header, column: int) -> bool:
    if header.step or header.operation:
        return False
    operations: dict[tuple[str, str], set[str]] = defaultdict(set)
    steps = zip(by_process(header, column), by_process(header, header.columns["operation"]), strict=True)
    for order, (_, operation) in steps:
        operations[order] |= {operation} - {""}
    if any(len(names) > 1 for names in operations.values()):
        return False
    pairs = {(process, name) for (process, _), names in operations.items() for name in names}
    return len(pairs) > len(dict(pairs))


def _step_numbers(header: Header) -> Iterator[int]:
    for column in [] if header.step else header.free_among(*STEP.split(", "), "order"):
        texts = [text_of(cell) for cell in header.values(column, 1000)]
        votes = Counter(bool(_STEP_NUMBER.fullmatch(text)) for text in texts)
        if votes[True] > votes[False] and any(text.strip("0") for text in texts):
            yield column


def _varying(header: Header, columns: list[int]) -> Iterator[int]:
    """Those that differ within some process."""
    for column in columns:
        pairs = set(by_process(header, column)) if len(header.sheet.distinct(column, header.body)) > 1 else set()
        if len(pairs) > len(dict(pairs)):
            yield column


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
