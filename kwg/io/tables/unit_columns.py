"""Finds the table of machines, and which of its columns name, group and count them."""

import re

from kwg.io.options import Options
from kwg.io.sheets.sheet import Sheet
from kwg.io.tables.cells.text import text_of
from kwg.io.tables.cells.words import plain, words_in
from kwg.io.tables.columns.headers import Choices, Found, Header, find_header, titled
from kwg.io.tables.columns.roles import with_roles
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import CENTRE, MACHINE, Vocabulary
from kwg.io.tables.wording import column_flag
from kwg.model.errors import InputError
from kwg.model.shell import quoted

UNITS: Vocabulary = {
    "name": ("name, unit, machine, nazwa, jednostka, maszyna", "id, unit name, machine name, nazwa maszyny", MACHINE),
    "slots": (
        "slots, set-ups, ojm, sloty, gniazda",
        "number of slots, liczba slotow, liczba gniazd, liczba operacji",
        "tool slots, magazine, magazine size, magazine slots, pockets, magazinplatze, platze",
        "feeder slots, tool capacity, magazine capacity, slot count, no of slots",
    ),
    "centre": (CENTRE,),
    "count": ("count, quantity, qty, ilosc, anzahl, liczba",),
}
_FLAGS = {role: f"unit_{role}" for role in UNITS}
_OF_MEASURE = ("units", "jednostki")  # sheets of these names may list kg and pcs
_ONE = "machine|unit|resource|station|workstation|line|server|maschine|anlage"
_SEVERAL = rf"(?:{_ONE})[sn]|maszyny?|stanowisk|stanowiska|arbeitsplatze|maquinas|macchine"
_HOW_MANY = "number|no|nr|num|nb|n|count|qty|quantity|total|parallel|identical|available|installed|anzahl|liczba|ilosc"
_COUNTS = re.compile(
    rf"(?:{_HOW_MANY}|of|der)*(?:{_SEVERAL})(?:{_HOW_MANY})?|(?:{_ONE})n?(?:count|qty|quantity|anzahl)"
)
_MAY_COUNT = "capacity, job capacity, production capacity, number, available, parallel, copies, kapazitat"
_SMALL = re.compile(r"[1-9]\d?")  # under a title that does not say, a larger number is no count of machines


def units_header(sheet: Sheet, options: Options, *, is_expected: bool) -> Header | None:
    """None if the sheet is the planner's own, and lists no machines. One that `is_expected` to is refused instead."""
    choices = Choices.named(options, _FLAGS)
    header, found = find_header(sheet, UNITS, choices)
    found = {role: columns[:1] for role, columns in _with_count(header, found, choices).items()}
    if "name" not in found and "name" not in choices.columns:
        as_in_routings = titled(header.names, options.column("unit") or "")[:1]
        found |= {"name": name} if (name := found.get("centre") or as_in_routings) else {}
    if not (is_expected or choices.columns or _lists_machines(header.taking_first(found))):
        return None
    header = with_roles(header, found, ["name", *choices.columns], choices, _FLAGS)
    if options.units is None:
        _refuse_doubtful_count(header, choices)
    return header


def counts_machines(header: Header, column: int) -> bool:
    """Whether it holds numbers under a title such as Machines, or Number of machines."""
    return bool(_COUNTS.fullmatch("".join(words_in(header.names[column])))) and header.holds_numbers(column)


def _with_count(header: Header, found: Found, choices: Choices) -> Found:
    """Where work centres have several rows, though, a column Machines numbers the machines."""
    if "count" in choices.columns:
        return found
    counts = [column for column in header.free if counts_machines(header, column)]
    names = [column for column in found.get("name", ()) if column not in counts]
    if "name" in choices.columns or (not names and "centre" in found and header.repeats(found["centre"][0])):
        names = found.get("name", [])
    counts = [column for column in counts if column not in names] or found.get("count", [])
    return {role: columns for role, columns in (found | {"name": names, "count": counts}).items() if columns}


def _lists_machines(header: Header) -> bool:
    if "name" not in header.columns:
        return False
    is_machines = plain(header.sheet.name or "") not in _OF_MEASURE or is_among(header.title("name"), MACHINE)
    has_centres = "centre" in header.columns and not is_among(header.title("centre"), "group, grupa, gruppe")
    return is_machines or has_centres or "slots" in header.columns


def _refuse_doubtful_count(header: Header, choices: Choices) -> None:
    """Small numbers beside names that each stand once may count the machines, whatever their title."""
    if "count" in header.columns:
        return
    name, centre = header.columns["name"], header.columns.get("centre", header.columns["name"])
    if header.repeats(centre):
        return
    is_in_doubt = name != centre and "name" not in choices.columns and is_among(header.names[name], *_ONE.split("|"))
    for column in [*[name] * is_in_doubt, *header.free_among(_MAY_COUNT)]:
        texts = list(map(text_of, header.values(column)))
        if set(texts) - {"1"} and all(map(_SMALL.fullmatch, texts)):
            title, place = header.titles[column], header.place_of_title(column)
            otherwise = column_flag("unit_name", title) if column == name else f"--ignore {quoted(title)}"
            remedy = f"give {column_flag('unit_count', title)} if they do, or else {otherwise}"
            raise InputError(f"{place}: these numbers may say how many machines there are; {remedy}")
