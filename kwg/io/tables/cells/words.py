"""Words for units of time and for pieces, and text in the plain form in which it is compared."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache

SECONDS = {"ms": Decimal("0.001"), "s": Decimal(1), "min": Decimal(60), "h": Decimal(3600), "d": Decimal(86400)}
TIME_UNITS = {
    word: unit
    for unit, words in {
        "ms": "ms",
        "s": "s sec secs second seconds sek sekundy sekund sekundach sekunda sekunde sekunden",
        "min": "min mins minute minutes minuty minut minutach minuta minuten minutos minuti",
        "h": "h hr hrs hour hours hur godz godziny godzin godzinach godzina godzine rbh std stunde stunden horas",
        "d": "d day days dni tage",
    }.items()
    for word in words.split()
}
PIECES = {"pcs", "pc", "piece", "pieces", "szt", "sztuk", "stk", "ea", "x"}
TOTALS = (
    r"(?:grand |sub-?)?totals?|sum|average|razem|suma|ogolem|lacznie|srednia|(?:zwischen|gesamt)?(?:summe|ergebnis)"
)
OTHER_TIMES = re.compile(
    r"set[-_ ]?up|changeover|wait|queue|lead ?(?:time|days)|\bmove|teardown|rust|warte|durchlauf|tpz|przezbr|przygot"
)
_TOTAL_OF = re.compile(rf"(?:{TOTALS})\b[: ]*(?:(?:for|of|dla|fur) )?(.*)|(.*) (?:{TOTALS})")
_SUMS_UP = re.compile(rf"\b(?:{TOTALS}|gesamt\w*|calkowit\w+|laczn\w+)\b")


@lru_cache(maxsize=65536)
def plain(text: str) -> str:
    """Lower case, without accents."""
    if text.isascii():
        return " ".join(text[:200].lower().split())
    letters_and_marks = unicodedata.normalize("NFKD", text[:200].casefold().replace("ł", "l"))
    return " ".join("".join(c for c in letters_and_marks if unicodedata.category(c) not in ("Mn", "Cf")).split())


def spelling(name: str) -> str:
    """Equal for names that differ only in case, accents or a final point."""
    return plain(name).rstrip(".")


def spaced(text: str) -> str:
    """'RunTime_UoM' gives 'run time uom'."""
    return plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", text[:200]))


def words_in(text: str) -> list[str]:
    return re.findall(r"\w+", spaced(text))


@lru_cache(maxsize=4096)
def total_of(label: str) -> str | None:
    """What a label such as 'Total for Pin' sums up; "" if it does not say, and None if it is no total's."""
    total = _TOTAL_OF.fullmatch(plain(label).strip("-:* "))
    return None if total is None else total[1] or total[2] or ""


def sums_up(title: str) -> bool:
    return bool(_SUMS_UP.search(plain(title)))
