"""The plant's units: from a sheet that lists them with their work centres, or as the routings name them."""

from collections.abc import Iterable
from typing import Any

from kwg.io.options import Options
from kwg.io.sheets.sheet import Sheet
from kwg.io.tables.account import Account
from kwg.io.tables.cells.notation import Notation
from kwg.io.tables.cells.part_numbers import PartNumbers
from kwg.io.tables.cells.text import is_ditto, is_nothing, name_in, names_in, names_listed, required_name, text_of
from kwg.io.tables.cells.words import plain, total_of
from kwg.io.tables.columns.headers import Choices, Header, find_header
from kwg.io.tables.columns.roles import lacking
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import CENTRE, MACHINE, Vocabulary
from kwg.io.tables.rows import picked
from kwg.io.tables.selection import Selection, kept, note_left_out, warn_of_withdrawn
from kwg.model import limits
from kwg.model.errors import InputError, suggest

UNITS: Vocabulary = {
    "name": ("name, unit, machine, nazwa, jednostka, maszyna", "id, unit name, machine name, nazwa maszyny", MACHINE),
    "slots": (
        "slots, set-ups, ojm, sloty, gniazda",
        "number of slots, liczba slotow, liczba gniazd, liczba operacji",
        "tool slots, magazine, magazine size, magazine slots, pockets, magazinplatze, platze",
    ),
    "centre": (CENTRE,),
    "count": (
        "count, quantity, qty, number of machines, number of units, no of machines, liczba maszyn, ilosc, anzahl",
    ),
}
_OF_MEASURE = ("units", "jednostki")  # sheets of these names may list kg and pcs
_ANY = ("any", "all", "*", "dowolna", "alle")


def units_header(sheet: Sheet, options: Options) -> Header | None:
    """None if the sheet is the planner's own, and lists no machines."""
    header, found = find_header(sheet, UNITS, Choices(ignored=options.ignore))
    if "name" not in found and "centre" in found:
        found["name"] = found["centre"]
    if "name" not in found:
        return None
    header = header.taking_first(found)
    is_machines = plain(sheet.name or "") not in _OF_MEASURE or is_among(header.title("name"), MACHINE)
    has_centres = "centre" in found and not is_among(header.title("centre"), "group, grupa, gruppe")
    return header if is_machines or has_centres or "slots" in found else None


class UnitNames:
    """Knows which units a cell of the routings stands for."""

    def __init__(self, header: Header | None, selection: Selection, options: Options, account: Account) -> None:
        self._header, self._options, self._account = header, options, account
        self._slots: dict[str, int | None] = {}
        self._centres: dict[str, list[str]] = {}
        self._found: dict[str, tuple[str, ...] | None] = {}
        self.has_centres = header is not None and "centre" in header.columns and options.units is None
        if header is not None:
            self._read(header, selection)
        self._index()

    def _index(self) -> None:
        self._numbers = PartNumbers.of([*self._centres, *self._slots])
        self._turns = {name: turn for turn, name in enumerate(self._slots)}

    def knows(self, name: str) -> bool:
        return name in self._numbers

    def is_centre(self, name: str) -> bool:
        return name in self._centres

    def learn(self, texts: Iterable[str]) -> None:
        """Without a sheet, every name in the routings is a unit."""
        if self._header is None:
            named = dict.fromkeys(filter(names_a_unit, texts))
            self._slots = dict.fromkeys(name for text in named for name in names_listed(text, named))
            self._index()

    def named(self, text: str) -> tuple[str, ...] | None:
        """In the plant's order; None if they are all."""
        if text not in self._found:
            units = sorted(self._units_in(text), key=self._turns.__getitem__)
            self._found[text] = None if len(units) == len(self._slots) else tuple(units)
        return self._found[text]

    def document(self, file: str) -> list[dict[str, Any]]:
        """As in a plant file. What is lacking is told, and has a stand-in."""
        options, lacks = self._options, self._account.lacks
        if options.units is not None and self._found:
            raise InputError(f"{file}: its steps name their units, which --units would replace; leave --units out")
        if not self._slots and (options.units is None or options.slots is None):
            lacks["units"] = f"{file}: the table does not say what units there are; give --units N and --slots N"
        elif options.slots is None and None in self._slots.values():
            place = lacking(self._header, "for the slots") if self._header else f"{file}: the table gives no slots"
            lacks["slots"] = f"{place}; give --slots N, or a sheet 'Units' with the columns Name and Slots"
        slots = self._slots or {"M1": None}
        return [{"name": name, "slots": count or options.slots or limits.SLOTS} for name, count in slots.items()]

    def _units_in(self, text: str) -> set[str]:
        if (name := self._numbers.match(text)) is not None:
            return set(self._centres.get(name, [name]))
        if plain(text) in _ANY:
            return set(self._slots)
        for names in (names_in(text), names_in(text, loosely=True)):
            if names and names != [text] and all(map(self._numbers.match, names)):
                return set().union(*map(self._units_in, names))
        if self._header is None or is_nothing(text):
            raise ValueError(f"{text!r} may mean any unit, or as above; write the unit's name, or 'any'")
        known = [*self._centres, *self._slots]
        cause = f"{text!r} is no unit or work centre of the sheet {self._header.sheet.name!r}"
        raise ValueError(f"{cause}; add it there, or {suggest(text, known)}")

    def _read(self, header: Header, selection: Selection) -> None:
        account = self._account if self._options.units is None else Account()  # --units replaces them
        every = enumerate(
            (picked(header, cells, header.columns.items()) for cells in header.sheet.rows[header.body :]), header.body
        )
        rows = {
            row: own
            for row, own in every
            if (own["name"] != "" or own.get("slots", "") != "") and total_of(text_of(own["name"])) != ""
        }
        conditions, centre = selection.wanted(header), ""
        chosen = kept(header, list(rows), conditions, "name")
        for row, own in rows.items():
            if not is_ditto(own.get("centre")):
                centre = account.read(header, row, "centre", name_in, own.get("centre", "")) or ""
            name = account.read(header, row, "name", required_name, own["name"])
            slots = account.read(header, row, "slots", self._slots_in, own.get("slots"))
            count = account.read(header, row, "count", _count_in, own.get("count", ""))
            if name and count is not None and row in chosen:
                self._add(name, slots, count, centre, header.place(row, "name"), account)
        account.use("units", [header], len(chosen))
        note_left_out("units", list(rows), chosen, account)
        if self._options.units is None:
            warn_of_withdrawn(header, sorted(chosen), conditions)

    def _slots_in(self, cell: Any) -> int | None:
        if cell is None or (cell == "" and self._options.slots):
            return None
        if not (slots := Notation().quantity(cell)):
            raise ValueError("a unit needs at least 1 slot; mend or delete the row")
        return slots

    def _add(self, name: str, slots: int | None, count: int, centre: str, place: str, account: Account) -> None:
        names = [name] if count == 1 else [f"{name} {number + 1}" for number in range(count)]
        centres = [] if is_nothing(centre) else list(dict.fromkeys([centre, *names_in(centre, loosely=True)]))
        for unit in names:
            is_in_one_more = centres and unit not in self._centres.get(centre, ()) and self._slots.get(unit) == slots
            if unit in self._slots and not is_in_one_more:
                account.fault(place, f"duplicate name {unit!r}; rename one")
            self._slots[unit] = slots
        for group in dict.fromkeys([*centres, *[name] * (count > 1)]) if names else ():
            self._centres.setdefault(group, []).extend(names)


def names_a_unit(text: str) -> bool:
    return not is_nothing(text) and plain(text) not in _ANY


def _count_in(cell: Any) -> int:
    if (count := 1 if cell == "" else Notation().quantity(cell)) > limits.UNITS:
        raise ValueError(f"{count} units are too many; the limit is {limits.UNITS:,}")
    return count
