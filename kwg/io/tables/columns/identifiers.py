"""Tells numbers that only name something, such as an order's, from those that may count or measure."""

from itertools import pairwise

from kwg.io.tables.cells.text import text_of
from kwg.io.tables.cells.words import OTHER_TIMES, TIME_UNITS, plain, words_in
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.columns.titles import is_among, is_attribute
from kwg.io.tables.columns.vocabulary import CENTRE, ORDER, PROCESS, REVISION, STEP, VERSION

OF_NAMES = {"id", "ids", "no", "nr", "num", "number", "nummer", "code", "ref", "reference", "key", "index", "serial"}
OF_NAMES |= {"line", "row", "pos", "lp", "ean", "kod", "numer", "date", "due", "deadline", "year", "priority", "prio"}
OF_NAMES |= {"release", "start", "end", "customer", "colour", "color", "type", "class", "family"}
OF_NAMES |= {"drawing", "centre", "center", "plant", "site", "tool", "account", "zip"}
_OF_AMOUNTS = {"of", "qty", "quantity", "pcs", "pieces", "parts", "units", "count", "demand", "ilosc", "menge", "time"}
_OF_TIMES = {"time", "duration", "czas", "zeit", *TIME_UNITS} - {"d", "day", "s"}
_SAMPLE = 200


def holds_identifiers(header: Header, column: int) -> bool:
    """By its title, or else by its numbers."""
    title, words = header.names[column], set(words_in(header.names[column]))
    if words & _OF_AMOUNTS:
        return False
    is_titled = is_among(title, ORDER, STEP, VERSION, REVISION, CENTRE, *PROCESS[:3])
    return bool(words & OF_NAMES) or is_titled or look_like_identifiers(header, column)


def look_like_identifiers(header: Header, column: int) -> bool:
    """They have leading zeros, count up by one, or are long, of one length and not round."""
    texts = [text for cell in header.values(column, _SAMPLE) if (text := text_of(cell)).isdecimal() and len(text) < 30]
    if not texts or 2 * len(texts) <= len(header.values(column, _SAMPLE)):
        return False
    numbers, widths = list(map(int, texts)), set(map(len, texts))
    is_serial = len(numbers) > 1 and all(second == first + 1 for first, second in pairwise(numbers))
    is_close = len(numbers) > 1 and min(widths) > 2 and 10 * (max(numbers) - min(numbers)) < min(numbers)
    is_long = len(widths) == 1 and (min(widths) > 4 or is_close) and any(number % 10 for number in numbers)
    return is_serial or is_long or any(len(text) > 1 and text[0] == "0" for text in texts)


def may_be_pieces(header: Header, column: int) -> bool:
    """Whether it holds numbers, and nothing says that they are names, times or the like."""
    title = header.names[column]
    is_other = is_attribute(title) or OTHER_TIMES.search(plain(title)) or _OF_TIMES.intersection(words_in(title))
    return header.holds_numbers(column) and not (is_other or holds_identifiers(header, column))
