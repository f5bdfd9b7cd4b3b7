"""A column's title in the form in which it is compared."""

import re
from functools import lru_cache

from kwg.io.tables.cells.measures import measure_in, without_basis
from kwg.io.tables.cells.words import TIME_UNITS, plain

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_PER_PIECE = re.compile(r" ?(?:/|per |na ) ?(?:10+ ?)?(?:pcs?|pieces?|units?|szt|sztuke?|stk)\.?$")
_NUMBER = re.compile(r"(?<![/\d])(?<!per )(?<!\d[ ,.])(\d{1,3})(?:st|nd|rd|th)?(?![ ,.]?\d)")
_COUNTED = re.compile(r"(?:pcs?|pieces|parts|units|items|qty|quantity|szt|sztuk|ilosc|stk|stuck|teile|[pu]ph)\b")


@lru_cache(maxsize=4096)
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


@lru_cache(maxsize=4096)
def loose_key(title: str) -> str:
    """The key without a step's number, or what a time is for. That of a rate is 'rate'."""
    if measure_in(title).is_rate and _COUNTED.match(plain(title)):
        return "rate"
    return key_and_unit(stem_and_number(without_basis(title))[0])[0]
