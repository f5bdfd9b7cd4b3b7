"""Parts a sheet on which two tables stand side by side."""

from itertools import pairwise

from kwg.io.sheets.sheet import HEADER_ROWS, Sheet, letters
from kwg.io.tables.cells.text import text_of
from kwg.io.tables.columns.headers import MOST_COLUMNS, Choices, Found, Header, find_header
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import CENTRE, FORECAST, MACHINE, PROCESS, ROUTINGS
from kwg.model.errors import InputError

_SAMPLE = 20 * HEADER_ROWS  # rows by which it is judged
_MOST_CUTS = 6


def tables_on(sheet: Sheet, choices: Choices) -> list[Sheet]:
    top = Sheet(sheet.file, sheet.name, sheet.rows[:_SAMPLE])
    header = find_header(top, ROUTINGS, choices)[0]
    width = min(max(map(len, top.rows), default=0), MOST_COLUMNS)
    filled = [any(top.cell(row, c) != "" for row in range(header.row, len(top.rows))) for c in range(width)]
    after_gaps = [c for c, (before, own) in enumerate(pairwise(filled), 1) if own and not before and any(filled[:c])]
    at_names = [c for c, title in enumerate(header.names[:width]) if is_among(title, *PROCESS)][1:]
    for cut in list(dict.fromkeys(after_gaps + at_names))[:_MOST_CUTS]:
        left, right = (find_header(top.between(*span), ROUTINGS, choices) for span in ((0, cut), (cut, None)))
        if _is_routings(left[1]) and _is_routings(right[1]):
            cause = f"two tables of routings stand side by side, the second from column {letters(cut)}"
            raise InputError(f"{sheet.place(header.row)}: {cause}; put one below the other, or on a sheet of its own")
        for routings, other, span in ((left, right, (0, cut)), (right, left, (cut, None))):
            if _is_routings(routings[1]) and _is_demand(other, routings, has_gap=cut in after_gaps):
                is_other = "forecast" in routings[1] and "forecast" not in other[1]  # such as sums by part
                return [sheet.between(*span)] if is_other else [sheet.between(0, cut), sheet.between(cut, None)]
            if _is_routings(routings[1]) and cut in after_gaps and _lists_machines(*other):
                return [sheet.between(*span)]
    return [sheet]


def _is_routings(found: Found) -> bool:
    return found.keys() >= {"process", "operation", "time"}


def _is_demand(table: tuple[Header, Found], routings: tuple[Header, Found], *, has_gap: bool) -> bool:
    """Or else it is only more columns of the routings, such as a part's name and its quantity."""
    (header, found), (its_header, its_found) = table, routings
    if "process" not in found or "operation" in found:
        return False
    column, its_column = found["process"][0], its_found["process"][0]
    pairs = {
        (text_of(header.sheet.cell(row, column)), text_of(its_header.sheet.cell(row, its_column)))
        for row in range(max(header.body, its_header.body), len(header.sheet.rows))
    }
    names, its_names = ({pair[side] for pair in pairs} - {""} for side in (0, 1))
    has_numbers = "forecast" in found or any(map(header.holds_numbers, range(column + 1, len(header.titles))))
    if has_gap and is_among(header.names[column], PROCESS[0]) and is_among(its_header.names[its_column], PROCESS[0]):
        return has_numbers
    if not has_numbers or ("forecast" in its_found and not has_gap):
        return False
    if header.names[column] == its_header.names[its_column]:
        return True
    is_shifted = any(name in its_names and name != its_name for name, its_name in pairs)
    return 2 * len(names & its_names) > len(names) and (has_gap or is_shifted)


def _lists_machines(header: Header, found: Found) -> bool:
    """Its quantity is then one of machines."""
    titles = [name for name in header.names if name]
    return (
        "process" not in found
        and len(titles) > 1
        and is_among(titles[0], MACHINE, CENTRE)
        and is_among(titles[1], *FORECAST)
    )
