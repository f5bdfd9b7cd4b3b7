"""What the title of a time and the columns beside it say about its meaning."""

from collections.abc import Iterator

from kwg.io.tables.cells.measures import Measure, measure_of
from kwg.io.tables.cells.text import text_of
from kwg.io.tables.cells.words import OTHER_TIMES, TIME_UNITS, plain, words_in
from kwg.io.tables.columns.headers import Header, likeliest
from kwg.io.tables.columns.times import measure_of_title
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import BASE
from kwg.io.tables.wording import column_flag
from kwg.model.errors import InputError

_TIME_UNIT = "time unit, time uom, unit of time, jednostka czasu, zeiteinheit, std format"
_OF_UNIT = {"unit", "units", "uom", "um", "meas", "measure", "jm", "jedn", "jednostka", "einheit", "eh", "me", "format"}
_OF_TIME = {"time", "run", "duration", "czas", "czasu", "zeit"}
_ALSO_CODES = ("day", "std")  # of a shift, and for standard
_SAMPLE = 50  # different cells by which a column is judged


def time_unit_columns(header: Header) -> Iterator[int]:
    """An export may have one for each of its times, for costs and for feeds, and only that of our time counts."""
    own = set(words_in(header.names[header.columns["time"]]))
    merits = {
        column: (column == header.columns["time"] + 1, len(own.intersection(words_in(header.names[column]))))
        for column in free_of_other_times(header)
        if _gives_time_unit(header, column)
    }
    best = likeliest(merits)
    if len(best) > 1 and any(header.values(column) != header.values(best[0]) for column in best):
        flags = " or ".join(column_flag("time_unit", header.titles[column]) for column in best[:3])
        raise InputError(f"{header.place(header.row, 'time')}: several columns could give its unit; give {flags}")
    return iter(best)


def base_columns(header: Header) -> Iterator[int]:
    """Those with the pieces that a time is for, as numbers or in words such as 'per lot'."""
    for column in free_of_other_times(header):
        words, measures = set(words_in(header.names[column])), measures_in(header, column)
        in_words = all(m and not m.unit for m in measures) and any(m and m.pieces != 1 for m in measures)
        if is_among(header.names[column], BASE):
            if any(measures) or header.holds_numbers(column):
                yield column
        elif in_words and (words & _OF_TIME or (column == header.columns["time"] + 1 and words <= {"type", *_OF_UNIT})):
            yield column


def free_of_other_times(header: Header) -> list[int]:
    ours = OTHER_TIMES.search(plain(header.names[header.columns["time"]]))
    return [column for column in header.free if ours or not OTHER_TIMES.search(plain(header.names[column]))]


def measures_in(header: Header, column: int) -> list[Measure | None]:
    return [measure_of(text_of(cell)) for cell in header.values(column, _SAMPLE)]


def _gives_time_unit(header: Header, column: int) -> bool:
    title, time = header.names[column], header.columns["time"]
    words, units = set(words_in(title)) - {"of", "code"}, [bool(m and m.unit) for m in measures_in(header, column)]
    if is_among(title, _TIME_UNIT) or (words & _OF_UNIT and words & _OF_TIME):
        return not header.holds_numbers(column)
    first = [plain(text_of(cell)).rstrip(".") for cell in header.values(column, 1)]
    if column == time + 1 and any(word in TIME_UNITS and word not in _ALSO_CODES for word in first):
        return True
    if not (words and words <= _OF_UNIT and 2 * sum(units) >= len(units) > 0):
        return False
    before = header.titles[column - 1] if column else ""
    is_anothers = (
        column - 1 in header.free and header.holds_numbers(column - 1) and not OTHER_TIMES.search(plain(before))
    )
    return column == time + 1 or not (is_anothers or measure_of_title(header).unit)
