"""Reads the sheet that lists each operation's tools, for all processes or for some."""

import re
from collections.abc import Collection, Iterator, Mapping

from kwg.io.options import Options
from kwg.io.sheets.sheet import Sheet
from kwg.io.tables.account import Account
from kwg.io.tables.cells.part_numbers import PartNumbers
from kwg.io.tables.cells.text import is_dash, is_ditto, is_mark, is_nothing, name_in, names_listed, text_of
from kwg.io.tables.cells.words import spelling
from kwg.io.tables.columns.headers import Choices, Header, find_header
from kwg.io.tables.columns.titles import is_among, stem_and_number
from kwg.io.tables.columns.vocabulary import OPERATION, PROCESS, Vocabulary
from kwg.io.tables.wording import warn
from kwg.model.fields import listed

Tools = Mapping[tuple[str, str], tuple[str, ...]]  # by process, or "" for all, and operation

_PLURALS = "tools, tool list, tool set, narzedzia, werkzeuge"
TOOLS: Vocabulary = {
    "operation": OPERATION,
    "tool": (
        f"tool, narzedzie, werkzeug, outil, herramienta, {_PLURALS}",
        "tool no, tool number, tool id, tool code, nr narzedzia, kod narzedzia, werkzeugnummer",
        "tool name, tool description, nazwa narzedzia",
    ),
    "process": (PROCESS[0],),
}


def tools_header(sheet: Sheet, options: Options) -> Header | None:
    """None if the sheet is the planner's own, and does not give tools by operation."""
    header, found = find_header(sheet, TOOLS, Choices(ignored=options.ignore))
    numbered = [c for c in header.free if is_among(stem_and_number(header.names[c])[0], TOOLS["tool"][0])]
    marked = [c for c in header.free if header.values(c, 1) and all(map(is_mark, header.values(c)))]
    if "operation" not in found or not (tools := numbered or found.get("tool", [])[:1] or marked):
        return None
    more = {f"tool {number}": column for number, column in enumerate(tools[1:], 2)}
    return header.taking_first(found).having(tool=tools[0], **more)


def read_tools(header: Header, parts: PartNumbers, operations: Collection[str], account: Account) -> Tools:
    tools: dict[tuple[str, str], dict[str, None]] = {}
    strays: dict[str, int] = {}
    rows = list(_rows(header, parts, PartNumbers.of(operations), account))
    for row, process, operation, names in rows:
        if names and operation not in operations:
            strays.setdefault(operation, row)
        tools.setdefault((process, operation), {}).update(dict.fromkeys(names))
    account.use("tools", [header], len(rows))
    _tell_of_strays(header, strays, {operation for _, operation in tools}, operations, account)
    return {key: tuple(names) for key, names in tools.items() if names}


def _rows(
    header: Header, parts: PartNumbers, operations: PartNumbers, account: Account
) -> Iterator[tuple[int, str, str, list[str]]]:
    """Each row's process, operation and tools. A row without an operation continues the one above."""

    def matched(known: PartNumbers, role: str) -> str:
        match = account.read(header, row, role, known.match, cells[role])
        return match or text_of(cells[role])

    def tools_in(role: str) -> list[str]:
        text = account.read(header, row, role, name_in, cells[role]) or ""
        is_grid = is_mark(text) and not is_among(stem_and_number(header.title(role))[0], *TOOLS["tool"])
        return [header.title(role)] if is_grid else [] if is_nothing(text) else _names(text, header, alone)

    alone = set(map(text_of, header.values(header.columns["tool"])))
    process = operation = ""
    for row in range(header.body, len(header.sheet.rows)):
        cells = {"process": ""} | {role: header.sheet.cell(row, column) for role, column in header.columns.items()}
        names = [name for role in cells if "tool" in role for name in tools_in(role)]
        named = text_of(cells["operation"])
        if not (named or names) or named == header.title("operation"):
            continue
        continues = not named or is_dash(named) or is_ditto(named)
        if not (is_ditto(cells["process"]) or (continues and is_nothing(cells["process"]))):
            process = "" if is_nothing(cells["process"]) else matched(parts, "process")
        operation = operation if continues else matched(operations, "operation")
        yield row, process, operation, names


def _names(text: str, header: Header, alone: set[str]) -> list[str]:
    """Under a title such as Tools, every comma parts names but one within a number, as in 8,5."""
    parts = re.split(r"(?<!\d),|,(?!\d)", text) if is_among(header.title("tool"), _PLURALS) else [text]
    return [name for part in parts for name in names_listed(part.strip(), alone)]


def _tell_of_strays(
    header: Header, strays: dict[str, int], given: set[str], operations: Collection[str], account: Account
) -> None:
    """Operations that no routing has. One that is spelt nearly like another would leave that without its tools."""
    alike = {spelling(name): name for name in operations if name not in given}
    for name, row in strays.items():
        if meant := alike.get(spelling(name)):
            account.fault(header.place(row, "operation"), f"no routing has {name!r}; spell it {meant!r}")
    if strays.keys() - {""} and alike and not account.faults:
        cause = f"no routing has {listed(strays, 4)}, while no tools are listed for {listed(alike.values(), 4)}"
        warn(f"{header.place(header.row, 'operation')}: {cause}; if they mean the same, spell them alike")
    account.note_rows("tools of no operation that a routing has", list(strays.values()))
