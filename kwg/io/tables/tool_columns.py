"""Finds which columns of a sheet give tools, what needs them, how wide they are, and how long they take to put on."""

from collections.abc import Callable
from typing import Any

from kwg.io.options import Options
from kwg.io.sheets.sheet import Sheet
from kwg.io.tables.cells.part_numbers import PartNumbers
from kwg.io.tables.cells.text import is_mark, text_of
from kwg.io.tables.cells.words import words_in
from kwg.io.tables.columns.headers import Choices, Header, find_header
from kwg.io.tables.columns.roles import missing_role
from kwg.io.tables.columns.set_ups import SetUpColumns
from kwg.io.tables.columns.titles import is_among, key_and_unit, stem_and_number
from kwg.io.tables.columns.vocabulary import OPERATION, PROCESS, Vocabulary
from kwg.io.tables.wording import column_flag, sheet_flag, warn
from kwg.model.errors import InputError
from kwg.model.shell import quoted

PLURALS = "tools, tool list, tool set, narzedzia, werkzeuge, components, feeders"
_SLOTS = (
    "slots, tool slots, slots needed, slots required, slots used, slots taken, slot count, number of slots, "
    "no of slots, feeder slots, pockets, lanes, positions, sloty, liczba slotow, liczba gniazd, platze, magazinplatze"
)
TOOLS: Vocabulary = {
    "operation": OPERATION,
    "tool": (
        "tool, narzedzie, werkzeug, outil, herramienta, tools, tool list, tool set, narzedzia, werkzeuge",
        "tool no, tool number, tool id, tool code, nr narzedzia, kod narzedzia, werkzeugnummer",
        "tool name, tool description, nazwa narzedzia",
        "component, components, component no, component id, komponent, feeder, feeders, reel, die, mould, mold, "
        "fixture, cutter, tooling",
    ),
    "process": (PROCESS[0],),
    "slots": (_SLOTS,),
}
_FLAGS = {"tool": "tool", "slots": "tool_slots"}
_OF_WIDTH = {"width", "size", "slots", "breite", "szerokosc"}


def tools_header(
    sheet: Sheet, parts: PartNumbers, operations: PartNumbers, set_ups: SetUpColumns, options: Options
) -> Header | None:
    """None if the sheet is the planner's own: it names no process or operation, and gives no tool a width or time.

    Several tools in a row have the roles 'tool 2' and so on, and their widths 'slots 2'.
    """
    choices = Choices.named(options, _FLAGS)
    header, found = find_header(sheet, TOOLS, choices)
    for role, known in (("operation", operations), ("process", parts)):
        header = header.having(**{role: _naming(header, found.get(role, []), known)})
    tools = _tool_columns(header, found.get("tool", []), is_chosen="tool" in choices.columns)
    for role in ("operation", "process"):  # a column may also name only what has no routing, which is told later
        if tools and role not in header.columns:
            header = header.having(**{role: next((c for c in found.get(role, ()) if c in header.free), None)})
    if not header.columns and not (tools and ("slots" in found or set_ups.found(header))):
        if any(title in parts or title in operations for title in header.titles):
            cause = "it has a column for each process or operation"
            raise InputError(f"{sheet.place(header.row)}: {cause}; transpose it, or give {sheet_flag(sheet)}")
        return None
    if not tools:
        raise InputError(f"{missing_role(header, 'tool', choices)}; if it lists no tools, give {sheet_flag(sheet)}")
    [header] = set_ups.taken([_numbered(header, "tool", tools)])
    if header.columns.keys().isdisjoint(("operation", "process", "set_up")) and "slots" not in found:
        return None
    return _numbered(header, "slots", _width_columns(header, found.get("slots", []), len(tools)))


def _naming(header: Header, titled: list[int], known: PartNumbers) -> int | None:
    """The column that names the most of these. Without a fitting title, they must be most of what it holds."""

    def hits(column: int) -> int:
        cells = header.values(column, 1000)
        count, is_tool = sum(map(known.may_match, cells)), is_among(header.names[column], *TOOLS["tool"][:3])
        is_telling = 2 * count > len(cells) and not (is_tool or _holds_only(header, column, _is_small))
        return count if column in titled or is_telling else 0

    best = max([*(c for c in titled if c in header.free), *header.free], key=hits, default=None)
    return best if best is not None and hits(best) else None


def _tool_columns(header: Header, titled: list[int], *, is_chosen: bool) -> list[int]:
    """One for each tool of a row, or in a grid one for each tool, with marks or with 1 and 0."""
    if is_chosen:
        return titled[:1]
    stems = {column: stem_and_number(header.names[column])[0] for column in header.free}
    for titles in TOOLS["tool"]:
        if columns := [column for column, stem in stems.items() if is_among(stem, titles)]:
            key = key_and_unit(stems[columns[0]])[0]
            return [column for column in columns if key_and_unit(stems[column])[0] == key]
    marked = [column for column in header.free if _holds_only(header, column, is_mark)]
    ones = [column for column in header.free if _holds_only(header, column, lambda cell: text_of(cell) in ("0", "1"))]
    return marked or (ones if len(ones) > 1 else [])


def _width_columns(header: Header, titled: list[int], tools: int) -> list[int]:
    """A Width is in slots if the narrowest tool has 1."""
    numbered = [c for c in header.free if is_among(stem_and_number(header.names[c])[0], _SLOTS)]
    if len(numbered) == tools > 1:
        return numbered
    if columns := [column for column in titled if column in header.free]:
        return columns[:1]
    for column in header.free:
        title = header.names[column]
        if _OF_WIDTH.isdisjoint(words_in(title)) or not header.holds_numbers(column):
            continue
        unit, place = key_and_unit(title)[1], header.place_of_title(column)
        if "slots" in words_in(title):
            return [column]
        if unit or "mm" in words_in(title) or not _holds_only(header, column, _is_small):
            warn(f"{place}: it is ignored, and each tool takes one slot; if some take more, add a column 'Slots'")
        elif "1" in map(text_of, header.values(column)):
            return [column]
        else:
            remedy = f"give {column_flag('tool_slots', title)} if they are, or else --ignore {quoted(title)}"
            raise InputError(f"{place}: these may be the slots that each tool takes; {remedy}")
    return []


def _holds_only(header: Header, column: int, fits: Callable[[Any], bool]) -> bool:
    return bool(header.values(column, 1)) and all(map(fits, header.values(column)))


def _is_small(cell: Any) -> bool:
    return text_of(cell).isdecimal() and len(text_of(cell)) < 3


def _numbered(header: Header, role: str, columns: list[int]) -> Header:
    return header.having(**{f"{role} {n}" if n > 1 else role: column for n, column in enumerate(columns, 1)})
