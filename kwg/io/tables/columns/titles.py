"""A column's title in the form in which it is compared."""

import re
from functools import lru_cache

from kwg.io.tables.cells.measures import counts_pieces, measure_in, without_basis
from kwg.io.tables.cells.words import TIME_UNITS, plain, words_in

_ATTRIBUTES = {
    *("no", "nr", "number", "id", "lp", "pos", "priority", "date", "due", "rev", "price", "cost", "costs", "value"),
    *("weight", "stock", "description", "notes", "note", "remarks", "comment", "comments", "customer", "supplier"),
    *("cena", "koszt", "waga", "masa", "uwagi", "opis", "termin", "preis", "kosten", "gewicht", "bemerkung"),
    "bezeichnung",
}
_SIZES = {"length", "width", "height", "diameter", "mass", "line", "row", "index"}
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_PER_PIECE = re.compile(r" ?(?:/|per |na ) ?(?:10+ ?)?(?:pcs?|pieces?|units?|szt|sztuke?|stk)\.?$")
_NUMBER = re.compile(r"(?<![/\d])(?<!per )(?<!\d[ ,.])(\d{1,4})(?:st|nd|rd|th)?(?![ ,.]?\d| ?(?:pc|piece|szt|stk))")


@lru_cache(maxsize=65536)
def key_and_unit(title: str) -> tuple[str, str | None]:
    """'Cycle time [min/pc]' gives 'cycletime' and 'min'."""
    text = plain(title)
    units = [
        _PER_PIECE.sub("", inside).strip(" .").removeprefix("in ").removeprefix("w ")
        for inside in _BRACKETS.findall(text)
    ]
    words = re.findall(r"[^\W_]+", _PER_PIECE.sub("", _BRACKETS.sub(" ", text).strip()))
    if words and words[-1] in TIME_UNITS:
        units.append(words[-1])
        words = words[: -2 if len(words) > 2 and words[-2] in ("in", "w") else -1] or words
    return "".join(words), units[0] if units else None


@lru_cache
def keys(names: str) -> frozenset[str]:
    return frozenset(key_and_unit(name)[0] for name in names.split(", "))


def is_among(title: str, *lists: str) -> bool:
    return any(key_and_unit(title)[0] in keys(names) for names in lists)


def stem_and_number(title: str) -> tuple[str, str]:
    """'Time 2 [min]' gives 'time [min]' and '2'. Without a number, that is ''."""
    text = plain(title)
    found = _NUMBER.search(text)
    return (f"{text[: found.start()]} {text[found.end() :]}", found[1].lstrip("0") or "0") if found else (text, "")


@lru_cache(maxsize=65536)
def loose_key(title: str) -> str:
    """The key without a step's number, or what a time is for. That of a rate is 'rate'."""
    if measure_in(title).is_rate and counts_pieces(title):
        return "rate"
    return key_and_unit(stem_and_number(without_basis(title))[0])[0]


def is_attribute(title: str) -> bool:
    """Whether it says something about a part or an order, such as Unit price, and so is no operation or period."""
    words = words_in(_BRACKETS.sub("", title))
    return (
        not words or words[-1] in _ATTRIBUTES or (len(words) == 1 and words[0] in _SIZES) or words[-1] in ("mm", "kg")
    )
