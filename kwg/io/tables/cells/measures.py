"""What words such as h/1,000 pcs, per lot or parts per hour say about a number, in a title, a cell or a format."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

from kwg.io.tables.cells.text import is_nothing, text_of
from kwg.io.tables.cells.words import PIECES, TIME_UNITS, plain, spaced

LOT = 0  # as the pieces that a time is for: a lot, whose size has to come from elsewhere

_TIME = "|".join(TIME_UNITS)
_PIECE = "|".join([*PIECES - {"x"}, "units?|parts?|items?|each|sztuke|stuck|st"])
_LOT = "lot|batch|order|job|load|charge|los|auftrag|partie|partia|zlecenie|wsad|serie|seria"
_PER = r"(?:/|\b(?:per|for|na|je|pro|par|por) )"
_NUMBER = r"[1-9]\d{0,2}(?:[ ,.'’]\d{3}){1,3}(?!\d)|[1-9]\d{0,8}(?![.,]?\d)"
_NUMBERS = {"hundred": 100, "thousand": 1000, "k": 1000, "tys": 1000, "tsd": 1000, "dozen": 12}

_PER_MANY = re.compile(
    rf"(?:(?<![^\W\d])({_TIME})\.? ?)?({_PER}) ?(?:(?:{_LOT}) of )?({_NUMBER}|(?:{'|'.join(_NUMBERS)})\b)"
    rf"\.? ?((?:{_PIECE})\b)?"
)
_PER_ONE = re.compile(rf"(?:\b({_TIME})\.? ?)?{_PER} ?(?:({_LOT})|{_PIECE})\b")
_OF_LOT = re.compile(r"\b(?:lot|batch|fixed) (?:\w+ )?(?:time|duration)|\bloszeit|\bchargenzeit|\bczas partii")
_RATE = re.compile(rf"(?:{_PER} ?(?:[a-z]+[-. ]+)??|\bp(?=h\b))({_TIME}|shift|zmiane|schicht)\b|\b[pu]p(h)\b")
_COUNTED = re.compile(rf"(?:{_PIECE}|qty|quantity|ilosc|teile|[pu]?ph)\b")
_PER_OTHER = re.compile(rf"\b(?:{_TIME})\.? ?{_PER} ?(?:[cmtl]|mm|kg|tonne|met(?:er|re))\b")
_CODES = {"hp": "h/pc", "mp": "min/pc", "pm": "pcs/min"}  # of some systems
_SPEED = re.compile(
    r"rates?\b|speed|output|throughput|velocity|capacity|\bfeed\b|\b[rs]pm\b|wydajnosc|predkosc|leistung|ausbringung"
    r"|geschwindigkeit|durchsatz|cadence|vitesse|per(?:hour|minute|min|second|shift|day)\b"
)
_OF_TIME = re.compile(r"time|duration|czas|zeit|dauer")
_THOUSANDS = re.compile(rf"\b(?:x? ?1[ ,.]?000s?|000s|thousands?|tys|tsd|k ?(?:{_PIECE}))\b")
_SUFFIX = re.compile(rf" ?{_PER} ?(?:(?:{_NUMBER}|{'|'.join(_NUMBERS)})\.? ?(?:{_PIECE})?|{_PIECE}|{_LOT})\b\.?")
_ONE_WORD = re.compile(rf"({_LOT}|fixed|fix)|{_PIECE}|variable")


class Measure(NamedTuple):
    """None stands for unsaid. A rate counts `pieces` at a time, and its `unit` is that of the time which they take."""

    unit: str | None = None
    pieces: int | None = None
    is_rate: bool = False

    def over(self, other: "Measure") -> "Measure":
        """What this says, and for the rest what the other does."""
        if self.is_rate or (other.is_rate and self.unit):
            return self
        pieces = other.pieces if self.pieces is None else self.pieces
        return Measure(self.unit or other.unit, pieces, other.is_rate)


@lru_cache(maxsize=4096)
def measure_in(text: str) -> Measure:
    """Of the phrases in a longer text. A unit that stands alone there is not looked for."""
    text = spaced(text)
    many, one, rate = _PER_MANY.search(text), _PER_ONE.search(text), _RATE.search(text)
    # Neither 'week 3/4' nor 'time for 2027' says what a time is for.
    if many and (many[1] or many[4] or many[2] == "per " or re.fullmatch(r"1\W?0[\W0]*|\D+", many[3])):
        return Measure(TIME_UNITS.get(many[1]), _NUMBERS.get(many[3]) or int(re.sub(r"\D", "", many[3])))
    if one and not (rate and rate.start() <= one.start() and counts_pieces(text)):
        return Measure(TIME_UNITS.get(one[1]), LOT if one[2] else 1)
    if rate and not re.search(rf"\b(?:{_TIME})\b", text[: rate.start()]):
        return Measure(TIME_UNITS.get(rate[1] or rate[2]), thousands_in(text), is_rate=True)
    return Measure(pieces=LOT if _OF_LOT.search(text) else None)


@lru_cache(maxsize=4096)
def measure_of(text: str) -> Measure | None:
    """Of a cell, or the words of a number format. None if they are no measure."""
    word = re.sub(r"^per-?(?=[a-z])", "per ", spaced(text).strip(" .()[]"))
    if word in TIME_UNITS:
        return Measure(TIME_UNITS[word])
    if alone := _ONE_WORD.fullmatch(word):
        return Measure(pieces=LOT if alone[1] else 1)
    if hundredths := re.fullmatch(rf"(10+)/({_TIME})", word):  # as in 100/Hour, which is a hundredth of one
        return Measure(TIME_UNITS[hundredths[2]], int(hundredths[1]))
    found = measure_in(word := _CODES.get(word, word))
    if found.is_rate and not counts_pieces(word):  # such as EUR/h
        return None
    return found if found != Measure() and len(word) < 30 and (found.unit or re.match(_PER, word)) else None


def measure_beside(cell: Any) -> Measure:
    """Of a cell in a column of units. Raises ValueError if it holds something else."""
    measure = measure_of(text_of(cell))
    if measure is None and not is_nothing(cell):
        raise ValueError(f"{text_of(cell)!r} is no unit of time; write s, min or h")
    return measure or Measure()


def names_a_speed(title: str) -> bool:
    """Also in one word, as in feedrate, or with no word for per, as in pcs_hr."""
    text = spaced(title)
    is_counted = counts_pieces(text) and re.match(rf"\w+\W*(?:{_PER}|(?:{_TIME})\b)", text)
    return bool(_SPEED.search(text) or is_counted) and not _OF_TIME.search(text)


def names_pieces(text: str) -> bool:
    return bool(re.search(rf"\b(?:{_PIECE}|teile|[pu]ph)\b", spaced(text)))


def counts_pieces(text: str) -> bool:
    """Whether it starts with a word for pieces."""
    return bool(_COUNTED.match(spaced(text)))


def is_for_no_pieces(title: str) -> bool:
    """Such as min/kg, or Hours/M, which may be a metre or a thousand."""
    return bool(_PER_OTHER.search(plain(title)))


def without_basis(title: str) -> str:
    """'Time per 1,000 pcs' gives 'time'."""
    return _SUFFIX.sub("", spaced(title))


def thousands_in(text: str) -> int:
    """The pieces that a 1 stands for."""
    return 1000 if _THOUSANDS.search(plain(text)) else 1
