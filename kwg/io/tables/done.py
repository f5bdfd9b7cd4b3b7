"""Finds a column that says how much of a forecast is made already, and asks whether to take that off."""

import re

from kwg.io.options import Options
from kwg.io.tables.cells.text import text_of
from kwg.io.tables.cells.words import PIECES, words_in
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.columns.roles import chosen_column
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import FORECAST
from kwg.io.tables.wording import column_flag, warn
from kwg.model.errors import InputError
from kwg.model.shell import quoted

TAKEN_OFF = "pieces that are made already are taken off"

_DONE = {"done", "made", "completed", "complete", "comp", "finished", "produced", "good", "confirmed", "reported"}
_DONE |= {"delivered", "shipped", "built", "wykonano", "wykonana", "wykonane", "wyprodukowano", "zrealizowano"}
_DONE |= {"gutmenge", "istmenge", "gefertigt", "erledigt", "fertig", "geliefert", "gelieferte", "ruckgemeldete"}
_OF_PIECES = {"qty", "quantity", "units", "parts", "amount", "count", "total", "already", "so", "far", "to", "date"}
_OF_PIECES |= {"yield", "ilosc", "menge", "bereits", "percent", "pct", *PIECES}


def with_done(header: Header, options: Options) -> Header:
    """Of a table that has a forecast. One that is titled as the open quantity has nothing more to take off."""
    if (title := options.column("done")) is not None:
        return header.having(done=chosen_column(header, title))
    if "forecast" not in header.columns or is_among(header.title("forecast"), FORECAST[3]):
        return header
    for column in header.free:
        title, place = header.titles[column], header.place_of_title(column)
        if is_among(title, FORECAST[3]):
            remedy = f"to plan only what is open, give {column_flag('forecast', title)}"
            warn(f"{place}: {header.title('forecast')!r} is planned, and not this; {remedy}")
        elif _says_done(header, column):
            if "%" not in title and {"percent", "pct"}.isdisjoint(words_in(title)):
                remedy = f"give {column_flag('done', title)} to take them off, or --ignore {quoted(title)} to plan all"
                raise InputError(f"{place}: these may be pieces that are made already; {remedy}")
            warn(f"{place}: all of {header.title('forecast')!r} is planned; to plan less, add a column of pieces done")
    return header


def is_titled_done(title: str) -> bool:
    words = {
        word.removeprefix("qty").removesuffix("qty") or word for word in words_in(re.sub(r"\([A-Z]+\)", "", title))
    }
    return bool(words & _DONE) and words <= _DONE | _OF_PIECES


def _says_done(header: Header, column: int) -> bool:
    has_any = is_titled_done(header.names[column]) and any(text_of(c).strip("0.,") for c in header.values(column))
    return has_any and header.holds_numbers(column)
