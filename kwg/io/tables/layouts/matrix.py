"""A row for each process, and a column of times for each operation."""

import re
from dataclasses import replace
from typing import Any

from kwg.io.sheets.sheet import letters
from kwg.io.tables.cells.measures import measure_of
from kwg.io.tables.cells.notation import is_number
from kwg.io.tables.cells.text import is_mark, is_nothing, text_of
from kwg.io.tables.cells.words import OTHER_TIMES, TIME_UNITS, plain, sums_up, words_in
from kwg.io.tables.columns.headers import Choices, Found, Header, joined, texts_in, titled
from kwg.io.tables.columns.identifiers import OF_NAMES, look_like_identifiers
from kwg.io.tables.columns.periods import NUMBERED, period_kind
from kwg.io.tables.columns.roles import lacking, with_roles
from kwg.io.tables.columns.titles import is_among, is_attribute, stem_and_number
from kwg.io.tables.columns.vocabulary import (
    BASE,
    CENTRE,
    FORECAST,
    LOT_SIZE,
    MACHINE,
    OPERATION,
    OPTIONAL,
    ORDER,
    PROCESS,
    STEP,
    TIME,
)
from kwg.io.tables.done import is_titled_done
from kwg.model.errors import InputError
from kwg.model.shell import quoted

# What may follow an operation's name: brackets, a phrase such as pcs/h or per 100, or a unit in small letters.
_MEASURES = (r"[(\[]([^()\[\]]*)[)\]]", r"\b(\w+\.? ?(?:/|per ).*)", r"\b(per .*)", r"(?<=\D)[ ,_]+([a-z]{3,})\.?$")
_TIME_WORD = re.compile(r"^(?:times?|czas|zeit)\W+|\W+(?:run time|time|run|czas|tj|zeit)$", re.I)
# Words that no operation's title has, and words that none consists of.
_OF_DATA = OF_NAMES - {"line", "colour", "color", "centre", "center", "drawing"}
_OF_DATA |= {"moq", "lead", "safety", "qty", "quantity", "count", "amount", "demand", "need", "wanted"}
_OF_DATA |= {"size", "capacity", "cost", "price", "profit", "margin", "rate", "speed", "stock", "inventory", "weight"}
_OF_DATA |= {"level", "max", "mean", "avg", "std", "lot", "batch", "penalty", "tardiness", "arrival", "order", "job"}
_OF_DATA |= {"day", "days", "week", "month", "shift", "machines", "workers", "operators", "yield", "scrap", "defects"}
_OF_DATA |= {"efficiency", "utilisation", "utilization", "availability", "temperature", "energy", "power", "score"}
_OF_TIME = {"time", "times", "duration", "processing", "process", "run", "cycle", "planned", "actual", *TIME_UNITS}


def steps(header: Header, found: Found, needed: list[str], choices: Choices) -> list[Header]:
    if named := [c for c in found.get("operation", ()) if is_among(header.names[c], OPERATION[0])]:
        title = header.titles[named[0]]
        cause = f"it has the column {title!r}, and in a matrix the titles name the operations"
        remedy = f"leave --layout matrix out, with a row for each step and machine, or give --ignore {quoted(title)}"
        raise InputError(f"{header.sheet.place(header.row)}: {cause}; {remedy}")
    found = {role: columns for role, columns in found.items() if role in needed}
    first = next((column for column in range(len(header.titles)) if header.values(column, 1)), 0)
    if "process" not in choices.columns and first not in found.get("forecast", ()):
        found.setdefault("process", [first])
    header = _with_upper_row(with_roles(header, found, needed, choices))
    chosen = {column for title in choices.columns.values() for column in titled(header.names, title)}
    columns = [column for column in operation_columns(header) if column not in chosen]
    if not columns:
        raise InputError(f"{lacking(header, 'of times')}; add one for each operation, or leave --layout matrix out")
    for column in range(columns[0], columns[-1]):
        if not header.titles[column] and any(map(is_number, header.values(column))):
            place = header.sheet.place(header.row)
            raise InputError(f"{place}: column {letters(column)} has times but no title; name its operation")
    shared = ["" if column in columns else name for column, name in enumerate(header.names)]
    headers = []
    for column in columns:
        operation, measure = _operation_and_measure(header.titles[column])
        names = [*shared[:column], f"({measure})", *shared[column + 1 :]]
        headers.append(replace(header, names=names, step=letters(column), operation=operation).having(time=column))
    return headers


def operation_columns(header: Header) -> list[int]:
    """Those that hold times, or a mark where a time should be, and are not titled as something else."""
    used, names = header.used, header.names
    timed = [c for c, name in enumerate(names) if c not in used and not _is_other(name) and _holds_times(header, c)]
    sure = [column for column in timed if not is_among(names[column], *PROCESS, *FORECAST, *OPTIONAL)]
    return [column for column in timed if sure and sure[0] <= column <= sure[-1]]  # amid operations, Centre is one too


def seems_a_matrix(header: Header, times: list[int]) -> bool:
    """Whether --layout matrix is safe advice: all these columns could be operations, and a process has one row."""
    if any(not _could_be_an_operation(header, column) for column in times):
        return False
    process = header.columns.get("process", 0)
    has_rows_for_steps = header.repeats(process) and not header.free_among(ORDER)
    if has_rows_for_steps or process in times or not set(header.free_among(STEP, CENTRE, MACHINE)) <= set(times):
        return False
    has_gaps = sum(any(map(_is_gap, header.sheet.distinct(column, header.body))) for column in times) > 1
    are_numbered = len({stem_and_number(header.names[column])[0] for column in times}) == 1 < len(times)
    return "process" in header.columns or has_gaps or are_numbered


def _could_be_an_operation(header: Header, column: int) -> bool:
    words = set(words_in(_operation_and_measure(header.names[column])[0]))
    are_names = len(header.values(column, 4)) > 3 and look_like_identifiers(header, column)
    return not (words & _OF_DATA or words <= _OF_TIME or are_names or is_among(header.names[column], *FORECAST))


def _is_gap(cell: Any) -> bool:
    return is_nothing(cell) or text_of(cell) == "0"


def _with_upper_row(header: Header) -> Header:
    """Where the process's title is merged over two rows, the upper one names the operations."""
    if (header.row, header.columns["process"]) not in header.sheet.merged:
        return header
    titles = joined(texts_in(header.sheet, header.row - 1), header.titles)
    names = [title if name else "" for title, name in zip(titles, header.names, strict=False)]
    return replace(header, row=header.row - 1, titles=titles, names=names)


def _is_other(title: str) -> bool:
    if is_attribute(title) or sums_up(title) or is_titled_done(title) or OTHER_TIMES.search(plain(title)):
        return True
    is_period = period_kind(title) not in (None, NUMBERED, "weeks", "quarters")  # W1 may be a workplace
    return is_period or is_among(title, FORECAST[0], TIME[0], BASE, LOT_SIZE)


def _holds_times(header: Header, column: int) -> bool:
    values = header.values(column)
    is_marked = bool(values) and all(is_mark(cell) or text_of(cell).startswith("#") for cell in values)
    return is_marked or any(map(is_number, values))


def _operation_and_measure(title: str) -> tuple[str, str]:
    """'Turn time [min]' gives 'Turn' and 'min'."""
    name, measure = title, ""
    for found in (match for pattern in _MEASURES for match in re.finditer(pattern, title)):
        if measure_of(found[1]) or re.fullmatch(r"[hm]+:[ms]+", found[1]):
            name, measure = " ".join(title.replace(found[0], " ").split()).strip(" ,_"), found[1]
            break
    return _TIME_WORD.sub("", name) or title, measure
