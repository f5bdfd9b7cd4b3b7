"""The plant's units: from a table that lists them with their work centres, or as the routings name them."""

from collections.abc import Iterable, Mapping
from functools import reduce
from operator import or_
from pathlib import Path
from typing import Any

from kwg.io.options import Options
from kwg.io.tables.account import Account
from kwg.io.tables.cells.notation import Notation
from kwg.io.tables.cells.part_numbers import PartNumbers
from kwg.io.tables.cells.text import is_ditto, is_nothing, name_in, names_in, names_listed, required_name, text_of
from kwg.io.tables.cells.words import plain, total_of
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.columns.roles import lacking
from kwg.io.tables.rows import picked
from kwg.io.tables.selection import Selection, kept, note_left_out, warn_of_withdrawn
from kwg.model import limits
from kwg.model.errors import InputError, suggest

Units = int  # a bit for each unit, in the plant's order, so that a large work centre costs no more than a small one
ALL: Units = -1

_ANY = ("any", "all", "*", "dowolna", "alle")


class UnitNames:
    """Knows which units a cell of the routings stands for."""

    def __init__(self, header: Header | None, selection: Selection, options: Options, account: Account) -> None:
        self.header, self._options, self._account = header, options, account
        self._slots: dict[str, int | None] = {}
        self._bits: dict[str, Units] = {}
        self._centres: dict[str, Units] = {}
        self._found: dict[str, Units] = {}
        self.by_row: dict[int, list[str]] = {}  # of the table
        self.has_centres = header is not None and "centre" in header.columns and options.units is None
        self.has_table = header is not None
        self.has_own_file = options.machines is not None
        if header is not None:
            self._read(header, selection)
        self._numbers = PartNumbers.of([*self._centres, *self._slots])

    def knows(self, name: str) -> bool:
        return name in self._numbers

    def is_centre(self, name: str) -> bool:
        return name in self._centres

    def learn(self, texts: Iterable[str], counts: Mapping[str, int], file: str) -> None:
        """Takes the cells in which the routings name units. Without a table, each name is one, or so many."""
        given = dict.fromkeys(filter(None, texts))
        if given and self._options.units is not None:
            raise InputError(f"{file}: its steps name their units, which --units would replace; leave --units out")
        if self.header is None:
            named = dict.fromkeys(filter(names_a_unit, given))
            for name in dict.fromkeys(name for text in named for name in names_listed(text, named)):
                self._add(name, None, counts.get(name, 1), "", file, self._account)
            self._numbers = PartNumbers.of([*self._centres, *self._slots])

    def named(self, text: str) -> Units:
        if text not in self._found:
            units = self._units_in(text)
            self._found[text] = ALL if units.bit_count() == len(self._slots) else units
        return self._found[text]

    def document(self, file: str) -> list[dict[str, Any]]:
        """As in a plant file. What is lacking is told, and has a stand-in."""
        options, lacks, header = self._options, self._account.lacks, self.header
        if not self._slots and (options.units is None or options.slots is None):
            remedy = "give --units N and --slots N, or a table of them with --machines FILE"
            lacks["units"] = f"{file}: the table does not say what units there are; {remedy}"
        elif options.slots is None and header is None:
            remedy = "give --slots N, or a sheet 'Units' with the columns Name and Slots"
            lacks["slots"] = f"{file}: the table gives no slots; {remedy}"
        elif options.slots is None and header and "slots" not in header.columns:
            lacks["slots"] = f"{lacking(header, 'for the slots')}; give --slots N, or add a column 'Slots'"
        slots = self._slots or {"M1": None}
        return [{"name": name, "slots": count or options.slots or limits.SLOTS} for name, count in slots.items()]

    def _units_in(self, text: str) -> Units:
        if (name := self._numbers.match(text)) is not None:
            return self._centres.get(name) or self._bits[name]
        if plain(text) in _ANY:
            return ALL
        for names in (names_in(text), names_in(text, loosely=True)):
            if names and names != [text] and all(map(self._numbers.match, names)):
                return reduce(or_, map(self._units_in, names))
        if self.header is None or is_nothing(text):
            raise ValueError(f"{text!r} may mean any unit, or as above; write the unit's name, or 'any'")
        sheet = self.header.sheet
        source = Path(sheet.file).name if self.has_own_file else f"the sheet {sheet.name!r}"
        raise ValueError(
            f"{text!r} is no unit or work centre of {source}; add it there, or {suggest(text, self._numbers)}"
        )

    def _read(self, header: Header, selection: Selection) -> None:
        account = self._account if self._options.units is None else Account()  # --units replaces them
        every = enumerate(
            (picked(header, cells, header.columns.items()) for cells in header.sheet.rows[header.body :]), header.body
        )
        rows = {
            row: own
            for row, own in every
            if (text_of(own["name"]).strip("`=-_ ") or own.get("slots", "") != "")
            and total_of(text_of(own["name"])) != ""
        }
        conditions, centre, listed = selection.wanted(header), "", 0
        chosen = kept(header, list(rows), conditions, "name")
        for row, own in rows.items():
            if not is_ditto(own.get("centre")):
                centre = account.read(header, row, "centre", name_in, own.get("centre", "")) or ""
            name = account.read(header, row, "name", required_name, own["name"])
            slots = account.read(header, row, "slots", self._slots_in, own.get("slots"))
            count = account.read(header, row, "count", count_in, own.get("count", ""))
            if name and count and row in chosen:
                count = count if self._options.units is None else 1
                if (listed := listed + count) > limits.TABLE_ROWS:  # the same ones may stand in many work centres
                    raise _too_many(header.place(row, "name"))
                self.by_row[row] = self._add(name, slots, count, centre, header.place(row, "name"), account)
        account.use("units", [header], len(chosen))
        note_left_out("units", list(rows), chosen, account)
        if "count" not in header.columns and header.columns["name"] == header.columns.get("centre"):
            account.note("each work centre is taken as one unit; --column unit_count=TITLE would say how many it has")
        if self._options.units is None:
            warn_of_withdrawn(header, sorted(chosen), conditions)

    def _slots_in(self, cell: Any) -> int | None:
        if cell is None or (cell == "" and self._options.slots):
            return None
        if not (slots := Notation().quantity(cell)):
            raise ValueError("a unit needs at least 1 slot; mend or delete the row")
        return slots

    def _add(self, name: str, slots: int | None, count: int, centre: str, place: str, account: Account) -> list[str]:
        names = [name] if count == 1 else [f"{name} {number + 1}" for number in range(count)]
        centres = [] if is_nothing(centre) else list(dict.fromkeys([centre, *names_in(centre, loosely=True)]))
        units = 0
        for unit in names:
            is_known = unit in self._slots
            if is_known and (
                not centres or self._bits[unit] & self._centres.get(centre, 0) or self._slots[unit] != slots
            ):
                account.fault(place, f"duplicate name {unit!r}; rename one")
            units |= self._enlist(unit, slots, place)
        for group in [*centres, *[name] * (count > 1)]:
            self._centres[group] = self._centres.get(group, 0) | units
        return names

    def _enlist(self, name: str, slots: int | None, place: str) -> Units:
        self._slots[name] = slots
        if len(self._slots) > limits.UNITS:
            raise _too_many(place)
        return self._bits.setdefault(name, 1 << len(self._bits))


def names_a_unit(text: str) -> bool:
    return not is_nothing(text) and plain(text) not in _ANY


def count_in(cell: Any) -> int:
    if (count := 1 if cell == "" else Notation().quantity(cell)) > limits.UNITS:
        raise ValueError(f"{count} units are too many; the limit is {limits.UNITS:,}")
    return count


def _too_many(place: str) -> InputError:
    return InputError(f"{place}: there are too many units; the limit is {limits.UNITS:,}")
