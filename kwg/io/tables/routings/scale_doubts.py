"""Where a time's title, the lines above it or the columns beside it leave its meaning in doubt."""

import re
from collections.abc import Iterator

from kwg.io.tables.cells.measures import LOT, Measure, is_for_no_pieces, measure_in, names_a_speed, names_pieces
from kwg.io.tables.cells.text import text_of
from kwg.io.tables.cells.words import TIME_UNITS, plain, spaced, words_in
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.columns.identifiers import may_be_pieces
from kwg.io.tables.columns.times import measure_of_title
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import OF_ONE_PIECE, PER_CYCLE, TIME
from kwg.io.tables.routings.scale_columns import free_of_other_times, measures_in
from kwg.io.tables.wording import column_flag
from kwg.model.shell import quoted

_LOT_NUMBER = "lot, batch, partia, los"  # these may as well tell lots apart as give their size
_POINT_FOR_COLON = re.compile(r"\b(?:mm?\.ss|hh?\.mm)\b")
_OF_OTHERS = {
    "price",
    "cost",
    "costing",
    "inspect",
    "inspection",
    "demand",
    "forecast",
    "orders",
    "cena",
    "preis",
    "kosten",
}
_YES = {"x", "yes", "y", "true", "1", "tak", "ja"}
_UNIT_IN_TEXT = re.compile(rf"(?:times?|czasy?|zeit(?:en)?)\b.*(?:\b(?:in|w) |[(\[])({'|'.join(TIME_UNITS)})\b")


def doubt(header: Header, measures: set[Measure], time_unit: str | None, *, is_said: bool) -> str | None:
    """Its cause and remedy. `measures` are those of the times, and `is_said` whether --times was given."""
    if not is_said and (cause := _doubt_of_title(header, measures) or _doubt_of_captions(header, measures, time_unit)):
        return cause
    if any(measure.pieces == LOT for measure in measures):
        return _doubt_of_lot_size(header)
    for role, column, what in _suspects(header, measures):
        title = header.titles[column]
        remedy = f"give {column_flag(role, title)}" if role else "write 'per lot' or 'per piece' in a column 'Basis'"
        return f"the times may be {what} {title!r} says; if so, {remedy}; if not, give --ignore {quoted(title)}"
    return None


def _doubt_of_title(header: Header, measures: set[Measure]) -> str | None:
    title = header.names[header.columns["time"]]
    either = 'give --times "pcs/h" or the like if it is, or else --times "per piece"'
    if _POINT_FOR_COLON.search(plain(title)):
        return "these are not plain times; write them with a colon, as in 4:30, or add a column of decimal ones"
    if is_for_no_pieces(title):
        return 'it is unclear how many pieces these times are for; say it as in --times "h/1000 pcs"'
    if measure_in(title).is_rate and is_among(title, TIME[0]):
        return f"these are not plain times if it is a rate, and the title says both; {either}"
    if any(not m.unit if m.is_rate else names_a_speed(title) and m.pieces is None for m in measures):
        return f"it seems to be a rate, but does not say of how many pieces in what time; {either}"
    return None


def _doubt_of_captions(header: Header, measures: set[Measure], time_unit: str | None) -> str | None:
    """The sheet's name or a line above the header may say what a bare title does not."""
    if measure_of_title(header) != Measure() or all(m.is_rate or m.pieces is not None for m in measures):
        return None
    above = (text_of(cell) for cells in header.sheet.rows[: header.row] for cell in cells[:50])
    for text in filter(None, [header.sheet.name, *above]):
        measure, unit = measure_in(text), _UNIT_IN_TEXT.search(plain(text))
        if _OF_OTHERS.intersection(words_in(text)):
            continue
        if (measure.is_rate and names_pieces(text)) or (header.operation and names_a_speed(text)):
            what, times = "a rate", f"pcs/{measure.unit or 'h'}"
        elif measure.pieces not in (None, 1):
            what, times = "for several pieces", f"{measure.unit or ''} per {measure.pieces or 'lot'}".strip()
        elif unit and time_unit not in (None, TIME_UNITS[unit[1]]) and any(m.unit is None for m in measures):
            what, times = f"in {TIME_UNITS[unit[1]]}", TIME_UNITS[unit[1]]
        else:
            continue
        remedy = f'give --times {quoted(times)} if so, or else --times "per piece"'
        return f"{text[:60]!r} says that each of these numbers may be {what}; {remedy}"
    return None


def _doubt_of_lot_size(header: Header) -> str | None:
    if "lot" in header.columns or ("per" in header.columns and header.holds_numbers(header.columns["per"])):
        return None
    role = "lot" if "per" in header.columns else "per"
    columns = [column for column in header.free if may_be_pieces(header, column)]
    columns += [header.columns["forecast"]] if "forecast" in header.columns else []
    flags = [column_flag(role, header.titles[column]) for column in columns[-3:]]
    remedy = "add a column 'Lot size'" + f", or if one holds it, give {' or '.join(flags)}" * bool(flags)
    if "per" in header.columns:
        remedy += f"; if they are for one piece, give --ignore {quoted(header.title('per'))}"
    return f"the times are for a lot of unknown size; {remedy}"


def _suspects(header: Header, measures: set[Measure]) -> Iterator[tuple[str | None, int, str]]:
    """Unused columns that may change what a time means, each with the role that it would have."""
    title = header.names[header.columns["time"]]
    others = [c for c in free_of_other_times(header) if _OF_OTHERS.isdisjoint(words_in(header.names[c]))]
    for column in others:
        texts, own = [spaced(text_of(cell)) for cell in header.values(column, 50)], set(measures_in(header, column))
        says_lot = Measure(pieces=LOT) in own and (Measure(pieces=1) in own or any(map(_is_of_lots, texts)))
        says_rate = own and all(m and m.is_rate for m in own)
        if says_lot and "per" not in header.columns:
            yield "per", column, "for a piece or a lot, as"
        elif _is_of_lots(header.names[column]) and len(texts) < 3 and _YES.intersection(texts):
            yield None, column, "for a piece or a lot, as"
        elif says_rate and "time_unit" not in header.columns:
            yield "time_unit", column, "a rate, as"
        elif any(m.unit is None for m in measures) and len(own) > 1 and TIME_UNITS.keys() >= set(texts):
            yield "time_unit", column, "in the units that"
    if "per" not in header.columns and any(measure.pieces is None for measure in measures):
        is_for_lots = "lot" in header.columns and not is_among(title, OF_ONE_PIECE)
        sizes = [header.columns["lot"]] if is_for_lots and not is_among(header.title("lot"), _LOT_NUMBER) else []
        for column in [*sizes, *header.free_among(PER_CYCLE)]:
            if set(map(text_of, header.values(column))) - {"0", "1"}:
                yield "per", column, "for as many pieces as"


def _is_of_lots(text: str) -> bool:
    return measure_in(text).pieces == LOT
