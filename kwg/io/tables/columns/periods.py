"""Tells the titles of periods, such as Jan, Week 3 or a date, from others."""

import re
from functools import lru_cache

from kwg.io.tables.cells.measures import Measure, measure_of
from kwg.io.tables.cells.words import plain

NUMBERED = "numbered"  # such as 1, M1 or P1, which could as well be machines or operations
SHORT_DATES = "short dates"  # such as Mar 27, which is a day or a month

_MONTHS = (
    "january february march april may june july august september october november december "
    "styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad grudzien "
    "januar februar marz mrz mai juni juli oktober dezember sept janvier janv fevrier fevr mars avril juin juillet "
    "juil aout septembre octobre novembre decembre enero febrero marzo abril mayo junio julio agosto septiembre "
    "octubre noviembre diciembre gennaio maggio giugno luglio settembre ottobre"
)
_DAYS = "monday tuesday wednesday thursday friday saturday sunday"
_MONTH, _DAY = ("|".join(f"{name}|{name[:3]}" for name in names.split()) for names in (_MONTHS, _DAYS))
_YEAR = r"(?:(?:19|20)\d\d|\d\d)"
_DATE = rf"\d{{4}} \d\d? \d\d?(?: \d\d \d\d(?: \d\d)?)?|\d\d? \d\d? {_YEAR}|\d\d? (?:{_MONTH}) {_YEAR}"
_KINDS = {
    "days": rf"(?:(?:week(?: of)?|wk|w c|w e|{_DAY}) )?(?:{_DATE})|(?:{_MONTH}) \d\d? \d{{4}}|{_DAY}|(?:day|tag) \d+",
    SHORT_DATES: rf"\d\d? (?:\d\d?|{_MONTH})|(?:{_MONTH}) \d\d?",
    "weeks": rf"(?:{_YEAR} )?(?:w|wk|week|cw|kw|tydz|tydzien|woche|semana|semaine) \d\d?(?: {_YEAR})?",
    "months": rf"(?:{_YEAR} )?(?:{_MONTH})(?: {_YEAR})?|(?:month|monat|miesiac) \d+"
    r"|20\d\d(?: m)? ?\d\d?|\d\d? 20\d\d",
    "quarters": rf"(?:{_YEAR} )?(?:q|quarter|quartal|kwartal) [1-4](?: {_YEAR})?",
    "years": rf"(?:19|20)\d\d|(?:fy|year|rok|jahr) (?:{_YEAR}|\d)",
    "periods": r"(?:period|periode|okres|bucket) \d+",
    NUMBERED: r"(?:[mptd] )?\d{1,3}",
}
_PATTERNS = {kind: re.compile(pattern) for kind, pattern in _KINDS.items()}
_OF_DEMAND = {"forecast", "fcst", "demand", "qty", "quantity", "orders", "pcs", "plan", "prognoza", "ilosc", "szt"}
_OF_DEMAND |= {"bedarf", "menge", "stk", "units", "pieces", "for", "in", "est"}
_WITH_UNIT = re.compile(
    r"(.+?)[ ,_]*(?:[(\[]([^()\[\]]+)[)\]]|(?<=[ _])(sets|pairs|ea|pc|kg|t|tons|boxes|cases|pallets))"
)
_OF_OTHERS = re.compile(
    r"[%$€£¥]|\b(?:k?eur|k?usd|gbp|pln|zl|chf|value|price|cost|revenue|stock|inventory|capacity|hours)\b"
)


@lru_cache(maxsize=4096)
def period_kind(title: str) -> str | None:
    """Periods that state a unit other than pieces, as 'Jan (sets)' does, are a kind of their own."""
    if (kind := _kind(plain(title))) or not (found := _WITH_UNIT.fullmatch(plain(title))):
        return kind
    kind, unit = _kind(found[1]), found[2] or found[3]
    is_amount = not (_OF_OTHERS.search(unit) or "/" in unit or (measure_of(unit) or Measure()).unit)
    return f"{kind} in {unit}" if kind not in (None, NUMBERED) and is_amount else None


def _kind(title: str) -> str | None:
    words = re.findall(r"\d+|[^\W\d_]+", title)
    rest = " ".join(word for word in words if word not in _OF_DEMAND)
    kind = next((kind for kind, pattern in _PATTERNS.items() if pattern.fullmatch(rest)), None)
    return "periods" if kind == NUMBERED and _OF_DEMAND.intersection(words) else kind
