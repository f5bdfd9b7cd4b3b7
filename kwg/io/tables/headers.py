"""Finds a table's header row, and which column is which."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import zip_longest

from kwg.io.tables.cells import PIECES, TIME_UNITS, text_of
from kwg.io.tables.sheets import HEADER_ROWS, Row, Sheet, letters
from kwg.model.errors import InputError

# For each role, its usual names and then those that count only if no column has a usual one.
Vocabulary = Mapping[str, tuple[str, str]]

ROUTINGS: Vocabulary = {
    "process": (
        "process, product, part, item, article, sku, part no, part number, part id, part code, product id, "
        "product code, product no, product number, item no, item number, item code, item id, proces, wyrob, produkt, "
        "czesc, detal, indeks, artykul, nr czesci, numer czesci, kod wyrobu, nr wyrobu, indeks wyrobu, kod produktu, "
        "artikel, artikelnummer, teil, teilenummer",
        "name, process name, part name, product name, item name, material, component, job, nazwa, nazwa wyrobu, "
        "nazwa czesci, nazwa produktu, nazwa detalu, towar",
    ),
    "forecast": (
        "forecast, demand, quantity, qty, order quantity, order qty, forecast quantity, forecast qty, pieces, "
        "prognoza, popyt, zapotrzebowanie, ilosc, ilosc sztuk, liczba sztuk, wielkosc produkcji, plan produkcji, "
        "menge, bedarf, stuckzahl",
        "volume, amount, pcs, plan, order, zamowienie, sztuki, szt",
    ),
    "operation": (
        "operation, operation name, operation type, op, operacja, nazwa operacji, rodzaj operacji, typ operacji, "
        "arbeitsgang",
        "step, task, activity, operation code, czynnosc, zabieg, kod operacji",
    ),
    "time": (
        "time, cycle time, run time, unit time, operation time, op time, processing time, time per piece, "
        "time per unit, time per execution, piece time, duration, czas, czas jednostkowy, czas operacji, "
        "czas cyklu, czas wykonania, czas trwania, czas na sztuke, tj, zeit, stuckzeit",
        "standard time, machine time, minutes, seconds, hours, minuty, sekundy, godziny",
    ),
    "count": (
        "count, executions, number of executions, repeats, repetitions, count per piece, executions per piece, "
        "liczba wykonan, ilosc wykonan, krotnosc, powtorzenia, liczba powtorzen, liczba operacji",
        "times, passes, liczba, wykonania",
    ),
}
UNITS: Vocabulary = {
    "name": ("name, unit, machine, nazwa, jednostka, maszyna", "id, unit name, machine name, nazwa maszyny"),
    "slots": ("slots, set-ups, ojm, sloty, gniazda", "number of slots, liczba slotow, liczba gniazd, liczba operacji"),
}

_MOST_COLUMNS = 500  # in which titles are looked for: more than any export has, and quick on a vast row
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_PER_PIECE = re.compile(r" ?(?:/|per |na ) ?(?:10+ ?)?(?:pcs?|pieces?|units?|szt|sztuke?|stk)\.?$")


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    row: int
    body: int  # the first row below it
    titles: list[str]
    columns: dict[str, int]  # by role

    def title(self, role: str) -> str:
        return self.titles[self.columns[role]]

    def place(self, row: int, role: str) -> str:
        return self.sheet.place(row, self.columns[role], self.title(role))

    @property
    def ignored(self) -> dict[int, str]:
        return {c: title for c, title in enumerate(self.titles) if title and c not in self.columns.values()}

    def ignored_among(self, names: str) -> list[int]:
        return [column for column, title in self.ignored.items() if key_and_unit(title)[0] in _keys(names)]


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower case, without accents."""
    letters_and_marks = unicodedata.normalize("NFKD", text[:200].casefold().replace("ł", "l"))
    return " ".join("".join(c for c in letters_and_marks if unicodedata.category(c) not in ("Mn", "Cf")).split())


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
def _keys(names: str) -> frozenset[str]:
    return frozenset(key_and_unit(name)[0] for name in names.split(", "))


def candidates(row: Row, vocabulary: Vocabulary, chosen: Mapping[str, str]) -> dict[str, list[int]]:
    """By role, the columns of a row that could have it. `chosen` has the titles that the user named."""
    titles = {column: str(cell) for column, cell in enumerate(row[:_MOST_COLUMNS]) if cell != ""}
    found = {
        role: [c for c in titles if plain(titles[c]) == plain(wanted)]
        or [c for c in titles if key_and_unit(titles[c])[0] == key_and_unit(wanted)[0]]
        for role, wanted in chosen.items()
    }
    keys = {c: key_and_unit(title)[0] for c, title in titles.items() if not any(c in taken for taken in found.values())}
    for role in vocabulary.keys() - chosen.keys():
        usual, other = ([c for c in keys if keys[c] in _keys(names)] for names in vocabulary[role])
        found[role] = usual or other
    return {role: found[role] for role in vocabulary if found[role]}


def best_row(sheet: Sheet, vocabulary: Vocabulary, chosen: Mapping[str, str]) -> tuple[int, dict[str, list[int]]]:
    """The first of the rows that are most like a header."""
    rows = enumerate(candidates(row, vocabulary, chosen) for row in sheet.rows[:HEADER_ROWS])
    return max(rows, key=lambda numbered: len(numbered[1]), default=(0, {}))


def find_header(sheet: Sheet, vocabulary: Vocabulary, chosen: Mapping[str, str]) -> Header:
    row, found = best_row(sheet, vocabulary, chosen)
    if not found:
        row = next((number for number, cells in enumerate(sheet.rows) if sum(cell != "" for cell in cells) > 1), 0)
    titles, body = _texts(sheet, row), row + 1
    if "process" in found and _continues(titles, _texts(sheet, body), found["process"][0]):
        titles, body = _joined(titles, _texts(sheet, body)), body + 1
        found = candidates(titles, vocabulary, chosen)
    faults = []
    for role in vocabulary:
        remedy = f'name it with --column {role}="TITLE"' if vocabulary is ROUTINGS else f"title one {role!r}"
        if role not in found and (role != "count" or role in chosen):
            wanted = f"titled {chosen[role]!r}" if role in chosen else f"for the {role}"
            present = [title[:30] for title in titles if title][:12]
            faults.append(f"{sheet.place(row)}: there is no column {wanted} among {present}; {remedy}")
        elif len(found.get(role, [])) > 1:
            rivals = " and ".join(f"{letters(column)} ({titles[column]!r})" for column in found[role][:5])
            faults.append(f"{sheet.place(row)}: columns {rivals} could each be the {role}; rename one, or {remedy}")
    if faults:
        raise InputError(*faults)
    return Header(sheet, row, body, titles, {role: columns[0] for role, columns in found.items()})


def _texts(sheet: Sheet, row: int) -> list[str]:
    return [" ".join(text_of(cell).split()) for cells in sheet.rows[row : row + 1] for cell in cells]


def _continues(titles: list[str], below: list[str], process: int) -> bool:
    """Whether the row below is the header's second. A first step would have a process, and a number."""
    has_process = process < len(below) and below[process] not in ("", "-", titles[process])
    return not has_process and any(map(str.isalpha, "".join(below))) and not any(t[:1].isdigit() for t in below)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """'Time' above 'min' gives 'Time [min]'. Above 'Set-up' and 'Run' it gives 'Time Set-up' and 'Time Run'."""
    titles, spanning = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        spanning = above or spanning
        if below in ("", "-", above):
            titles.append(above)
        elif re.split(r"\W", plain(below))[0] in PIECES | TIME_UNITS.keys():
            titles.append(f"{spanning} [{below}]")
        else:
            titles.append(f"{spanning} {below}".strip())
    return titles
