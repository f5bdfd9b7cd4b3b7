"""Reads the sheets that list the tools of each operation or step, and the slots and times that tools take."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from decimal import Decimal
from typing import Any

from kwg.io.options import Options
from kwg.io.sheets.sheet import Sheet
from kwg.io.tables.account import Account
from kwg.io.tables.cells.notation import Notation
from kwg.io.tables.cells.part_numbers import PartNumbers
from kwg.io.tables.cells.text import is_dash, is_ditto, is_mark, is_nothing, name_in, names_listed, text_of
from kwg.io.tables.cells.words import spelling
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.columns.set_ups import SetUpColumns
from kwg.io.tables.columns.titles import is_among, stem_and_number
from kwg.io.tables.set_up_times import SetUpTimes
from kwg.io.tables.tool_columns import PLURALS, TOOLS, tools_header
from kwg.io.tables.wording import rows_named, sheet_flag, warn
from kwg.model import limits
from kwg.model.errors import InputError
from kwg.model.fields import listed


class Tools:
    """One sheet says what needs which tools, and any may give their widths and set-up times."""

    def __init__(
        self,
        sheets: list[Sheet],
        parts: PartNumbers,
        routed: Mapping[str, set[str]],
        set_ups: SetUpColumns,
        times_in: Callable[[Header], SetUpTimes],
        options: Options,
        account: Account,
    ) -> None:
        """`routed` are the operations of each process."""
        self._parts, self._routed, self._account = parts, routed, account
        self._operations = PartNumbers.of(sorted(set[str]().union(*routed.values())))
        self._needs: dict[tuple[str, str], dict[str, None]] = {}  # by process, or "" for all, and operation
        self._widths: dict[str, int] = {}
        self._times: dict[str, Decimal] = {}
        headers = [h for sheet in sheets if (h := tools_header(sheet, parts, self._operations, set_ups, options))]
        self._readers = {header: times_in(header) for header in headers if "set_up" in header.columns}
        lists = [header for header in headers if _gives_needs(header)]
        if len(lists) > 1:
            remedy = f"put them on one, or leave one out, as with {sheet_flag(lists[1].sheet)}"
            names = listed(header.sheet.name or "" for header in lists)
            raise InputError(f"{sheets[0].file}: the sheets {names} each list tools; {remedy}")
        for header in headers if lists else ():
            self._read(header)
        if unused := sorted(self._times.keys() - self.names):
            account.note(f"ignored, as the set-up times of tools that no operation has: {listed(unused, 6)}")

    def of(self, process: str, operation: str) -> Collection[str]:
        return self._needs.get((process, operation)) or self._needs.get(("", operation), ())

    @property
    def names(self) -> set[str]:
        return {name for names in self._needs.values() for name in names}

    @property
    def known(self) -> set[str]:
        """Also those that only have a width or a time."""
        return self.names.union(self._widths, self._times)

    def document(self, operations: list[dict[str, Any]], usual_time: Decimal | None) -> list[dict[str, Any]] | None:
        """Those tools of these operations that are wide or have a time of their own, as in a plant file."""
        used = {tool for operation in operations for tool in operation["tools"] or ()}
        # One that is not listed only stands for the slot that the operations of one label share.
        times = self._times | dict.fromkeys(sorted(used - self.names) if usual_time else (), Decimal(0))
        wide = {name: slots for name, slots in self._widths.items() if slots > 1}
        return [
            {"name": name, "slots": wide.get(name, 1), "set_up_time": times.get(name)}
            for name in wide | times
            if name in used
        ] or None

    def _read(self, header: Header) -> None:
        strays: dict[str, int] = {}
        rows = list(self._rows(header))
        self._account.use("tools", [header], len(rows))
        if not _gives_needs(header):
            return
        for row, process, operation, names in rows:
            if "operation" not in header.columns:
                operation = self._only_operation(header, row, process)
            if names and operation not in self._operations:
                strays.setdefault(operation, row)
            self._needs.setdefault((process, operation), {}).update(dict.fromkeys(names))
        _tell_of_strays(header, strays, {operation for _, operation in self._needs}, self._operations, self._account)
        if unknown := [row for row, process, operation, names in rows if names and self._lacks(process, operation)]:
            cause = f"tools are listed for a process or a step that has no routing, in {rows_named(unknown)}"
            message = f"{header.place(header.row, 'process')}: {cause}; name it as the routings do"
            if len(unknown) == len(rows) and not self._account.faults:
                raise InputError(f"{message}, or give {sheet_flag(header.sheet)}")
            warn(message)

    def _lacks(self, process: str, operation: str) -> bool:
        """Whether a row is for one process, and the routings do not have that, or not with this operation."""
        own = self._routed.get(process)
        return process != "" and (own is None or (operation != "" and operation not in own))

    def _only_operation(self, header: Header, row: int, process: str) -> str:
        if len(own := self._routed.get(process, set())) > 1:
            remedy = f"add a column 'Operation' that says which needs the tool, or give {sheet_flag(header.sheet)}"
            raise InputError(f"{header.place(row, 'process')}: {process!r} has several operations; {remedy}")
        return next(iter(own), "")

    def _rows(self, header: Header) -> Iterator[tuple[int, str, str, list[str]]]:
        """Each row's process, operation and tools. A row without an operation continues the one above."""

        def matched(known: PartNumbers, role: str) -> str:
            match = self._account.read(header, row, role, known.match, cells[role])
            return match or text_of(cells[role])

        alone = set(map(text_of, header.values(header.columns["tool"])))
        roles = [role for role in header.columns if role.startswith("tool")]
        process = operation = ""
        for row in range(header.body, len(header.sheet.rows)):
            cells = {"process": "", "operation": ""} | {r: header.sheet.cell(row, c) for r, c in header.columns.items()}
            if all(text_of(cells[role]) == header.title(role) for role in header.columns):
                continue
            names = [name for role in roles for name in self._tools_in(header, row, role, alone)]
            if header in self._readers:
                time = self._readers[header].of(row, cells["set_up"], cells.get("set_up_unit", ""))
                self._account.read(header, row, "set_up", self._keep_time, names, time)
            if not ((named := text_of(cells["operation"])) or names):
                continue
            continues = not named or is_dash(named) or is_ditto(named)
            if not (is_ditto(cells["process"]) or (continues and is_nothing(cells["process"]))):
                process = "" if is_nothing(cells["process"]) else matched(self._parts, "process")
            operation = operation if continues else matched(self._operations, "operation")
            yield row, process, operation, names

    def _tools_in(self, header: Header, row: int, role: str, alone: set[str]) -> list[str]:
        """Also keeps their widths."""
        text = self._account.read(header, row, role, name_in, header.sheet.cell(row, header.columns[role])) or ""
        if not is_among(stem_and_number(header.title(role))[0], *TOOLS["tool"]) and "tool 2" in header.columns:
            return [header.title(role)] * (is_mark(text) or text == "1")
        names = [] if is_nothing(text) else [header.title(role)] if is_mark(text) else _names(text, header, alone)
        if names and (slots := role.replace("tool", "slots")) in header.columns:
            self._account.read(header, row, slots, self._widen, names, header.sheet.cell(row, header.columns[slots]))
        return names

    def _widen(self, names: list[str], cell: Any) -> None:
        if is_nothing(cell):
            return
        if not 1 <= (slots := Notation().quantity(cell)) <= limits.TOOL_SLOTS:
            raise ValueError(f"a tool takes 1 to {limits.TOOL_SLOTS:,} slots; mend the number")
        if slots > 1 and len(names) > 1:
            raise ValueError("it may be the slots of each of these tools, or of all; give each tool a row")
        if (earlier := self._widths.setdefault(names[0], slots)) != slots:
            raise ValueError(f"{names[0]!r} has {earlier} and {slots} slots; make them agree")

    def _keep_time(self, names: list[str], time: Decimal | None) -> None:
        if time and not names:
            raise ValueError("this row has no tool; name it, or give the time to the step in the routings")
        if time and len(names) > 1:
            raise ValueError("it may be the time of each of these tools, or of all; give each tool a row")
        for name in names if time is not None else ():
            if (earlier := self._times.setdefault(name, time or Decimal(0))) != time:
                raise ValueError(f"{name!r} has the set-up times {earlier:.6g} and {time:.6g}; make them agree")


def _gives_needs(header: Header) -> bool:
    """Or else it gives only widths or times."""
    return "process" in header.columns or "operation" in header.columns


def _names(text: str, header: Header, alone: set[str]) -> list[str]:
    """Under a title such as Tools, every comma parts names but one within a number, as in 8,5."""
    parts = re.split(r"(?<!\d),|,(?!\d)", text) if is_among(header.title("tool"), PLURALS) else [text]
    return [name for part in parts for name in names_listed(part.strip(), alone)]


def _tell_of_strays(
    header: Header, strays: dict[str, int], given: set[str], operations: PartNumbers, account: Account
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
