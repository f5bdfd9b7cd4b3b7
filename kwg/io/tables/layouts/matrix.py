"""A row for each process, and a column of times for each operation."""

import re
from dataclasses import replace

from kwg.io.sheets.sheet import letters
from kwg.io.tables.cells.measures import measure_of
from kwg.io.tables.cells.notation import is_number
from kwg.io.tables.cells.text import text_of
from kwg.io.tables.cells.words import TIME_UNITS, words_in
from kwg.io.tables.columns.headers import Choices, Found, Header, titled
from kwg.io.tables.columns.periods import NUMBERED, period_kind
from kwg.io.tables.columns.roles import lacking, with_roles
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import FORECAST, OPTIONAL, PROCESS, TIME
from kwg.model.errors import InputError

# A title that ends in one of these, or starts with a word for a total, is no operation.
_OTHER = {
    *("no", "nr", "number", "id", "lp", "pos", "line", "row", "index", "priority", "date", "due", "rev", "drawing"),
    *("price", "cost", "costs", "value", "weight", "mass", "stock", "length", "width", "diameter", "setup"),
    *("description", "notes", "note", "remarks", "comment", "comments", "customer", "supplier", "changeover"),
    *("cena", "koszt", "waga", "masa", "uwagi", "opis", "termin", "preis", "kosten", "gewicht", "bemerkung"),
}
_TOTALS = ("total", "sum", "razem", "suma", "summe", "gesamt")
_MARKS = ("x", "✓", "✔", "yes", "tak", "ja")
_IN_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")
_TIME_WORD = re.compile(r"^(?:times?|czas|zeit)\W+|\W+(?:time|czas|zeit)$", re.I)


def steps(header: Header, found: Found, needed: list[str], choices: Choices) -> list[Header]:
    found = {role: columns for role, columns in found.items() if role in needed}
    first = next((column for column in range(len(header.titles)) if header.values(column, 1)), 0)
    if "process" not in choices.columns and first not in found.get("forecast", ()):
        found.setdefault("process", [first])
    header = with_roles(header, found, needed, choices)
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
        names = [*shared[:column], f"time [{measure}]", *shared[column + 1 :]]
        headers.append(replace(header, names=names, step=letters(column), operation=operation).having(time=column))
    return headers


def operation_columns(header: Header) -> list[int]:
    """Those that hold times, or a mark where a time should be, and are not titled as something else."""
    free = [column for column, name in enumerate(header.names) if name and column not in header.used]
    return [column for column in free if _could_be_operation(header.names[column]) and _holds_times(header, column)]


def _could_be_operation(title: str) -> bool:
    words = words_in(_IN_BRACKETS.sub("", title))
    if not words or words[-1] in _OTHER or words[0] in _TOTALS or words[-1] in _TOTALS:
        return False
    is_known = is_among(title, *PROCESS, *FORECAST[:1], *FORECAST[2:], TIME[0], *OPTIONAL, "set-up time, lead time")
    return not is_known and period_kind(title) in (None, NUMBERED, "weeks", "quarters")


def _holds_times(header: Header, column: int) -> bool:
    values = header.values(column)
    is_marked = bool(values) and all(text_of(cell).lower() in _MARKS or text_of(cell)[0] == "#" for cell in values)
    return is_marked or any(map(is_number, values))


def _operation_and_measure(title: str) -> tuple[str, str]:
    """'Turn time [min]' gives 'Turn' and 'min'."""
    name, measure = title, ""
    for brackets in _IN_BRACKETS.finditer(title):
        if measure_of(brackets[1]) or re.fullmatch(r"[hm]+:[ms]+", brackets[1]):
            name, measure = title.replace(brackets[0], ""), brackets[1]
    if (last := re.fullmatch(r"(.*\D)[ ,_]+([a-z]{3,})\.?", name)) and last[2] in TIME_UNITS:
        name, measure = last[1].rstrip(" ,"), last[2]
    return _TIME_WORD.sub("", name.strip()) or title, measure
