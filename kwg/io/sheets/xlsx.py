"""What calamine drops from an XLSX workbook: errors, formulas that were never calculated, and number formats."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from kwg.io.sheets.markup import Archive, Attributes, local, parser_with
from kwg.io.sheets.number_formats import number_format
from kwg.io.sheets.sheet import UNCALCULATED, Row

_BUILT_IN = {
    "18": "h:mm",
    "19": "h:mm:ss",
    "20": "h:mm",
    "21": "h:mm:ss",
    "45": "mm:ss",
    "46": "[h]:mm:ss",
    "47": "mm:ss",
}

Formats = dict[str, Callable[[Any], Any]]  # by style, what turns a value into the cell that is shown
Results = dict[tuple[str, int], list[tuple[int, bool]]]  # of the formulas in a sheet's column: the row, and if it is 0


@dataclass
class _Computed:
    """A cell with a formula or an error."""

    row: int
    column: int
    kind: str
    value: list[str] = field(default_factory=list)  # in the pieces that the parser gave


def restore(archive: Archive, sheets: dict[str, list[Row]]) -> bool:
    """Returns whether the workbook numbers its days from 1904."""
    workbook = next((part for _, kind, part in archive.links("") if kind == "officeDocument"), "xl/workbook.xml")
    links = archive.links(workbook)
    formats = _formats(archive, next((part for _, kind, part in links if kind == "styles"), "xl/styles.xml"))
    targets = {identifier: part for identifier, _, part in links}
    identifiers = {sheet["name"]: sheet["id"] for sheet in archive.elements(workbook, "sheets", "sheet")}
    results: Results = defaultdict(list)
    for name, rows in sheets.items():
        for cell in _SheetParser(rows, formats).computed_cells(archive, targets[identifiers[name]]):
            value = "".join(cell.value).strip()
            if cell.kind == "e":
                rows[cell.row][cell.column] = value or "#N/A"
            elif value:
                results[name, cell.column].append((cell.row, value == "0"))
            elif cell.kind not in ("str", "inlineStr"):
                rows[cell.row][cell.column] = UNCALCULATED
    if any(own.get("fullCalcOnLoad") in ("1", "true") for own in archive.elements(workbook, "workbook", "calcPr")):
        for name, row, column in _stand_ins(results):
            sheets[name][row][column] = UNCALCULATED
    return any(own.get("date1904") in ("1", "true") for own in archive.elements(workbook, "workbook", "workbookPr"))


class _SheetParser:
    """Applies the formats as it goes. A row or cell without an address follows the one before it."""

    def __init__(self, rows: list[Row], formats: Formats) -> None:
        self._rows, self._formats = rows, formats
        self._row = self._column = -1
        self._kind = self._prefix = ""
        self._computed: list[_Computed] = []
        self._is_computed = False  # whether the current cell is the last of those
        self._parser = parser_with(self._start, None)

    def computed_cells(self, archive: Archive, part: str) -> list[_Computed]:
        archive.parse(part, self._parser)
        return [cell for cell in self._computed if self._has(cell.row, cell.column)]

    def _start(self, tag: str, attributes: Attributes) -> None:
        name = local(tag) if ":" in tag else tag
        if name == "c":
            self._start_cell(attributes)
        elif name == "v":
            if self._is_computed:
                self._parser.CharacterDataHandler = self._computed[-1].value.append
                self._parser.EndElementHandler = self._end_value
        elif name == "f":
            if tag[:-1] == self._prefix:  # or else it belongs to a rule below the cells
                self._note_computed()
        elif name == "row":
            self._row = int(attributes["r"]) - 1 if "r" in attributes else self._row + 1
            self._column = -1
            self._prefix = tag.removesuffix("row")

    def _start_cell(self, attributes: Attributes) -> None:
        if address := attributes.get("r"):
            letters = address.rstrip("0123456789")
            self._row = int(address[len(letters) :]) - 1
            self._column = _column(letters)
        else:
            self._column += 1
        self._kind = attributes.get("t", "")
        self._is_computed = False
        if self._kind == "e":
            self._note_computed()
        elif (shown := self._formats.get(attributes.get("s", "0"))) and self._has(self._row, self._column):
            cells = self._rows[self._row]
            cells[self._column] = shown(cells[self._column])

    def _note_computed(self) -> None:
        if not self._is_computed:
            self._computed.append(_Computed(self._row, self._column, self._kind))
            self._is_computed = True

    def _end_value(self, _: str) -> None:
        """Few cells are computed, and the others cost less without these two handlers."""
        self._parser.CharacterDataHandler = None
        self._parser.EndElementHandler = None

    def _has(self, row: int, column: int) -> bool:
        return 0 <= row < len(self._rows) and 0 <= column < len(self._rows[row])


def _stand_ins(results: Results) -> Iterator[tuple[str, int, int]]:
    """A script that does not calculate stores 0, and asks the spreadsheet to. One that does may store a true 0 too."""
    zeros = {place: cells for place, cells in results.items() if all(is_zero for _, is_zero in cells)}
    for (name, column), cells in zeros.items():
        if len(zeros) == len(results) or len(cells) > 1:
            yield from ((name, row, column) for row, _ in cells)


@cache
def _column(letters: str) -> int:
    return int(sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper())))) - 1


def _formats(archive: Archive, styles: str) -> Formats:
    """Returns those that add something to a value."""
    if styles not in archive:
        return {}
    own = {e.get("numFmtId", ""): e.get("formatCode", "") for e in archive.elements(styles, "numFmts", "numFmt")}
    codes = _BUILT_IN | own
    used = (number_format(codes.get(e.get("numFmtId", ""), "")) for e in archive.elements(styles, "cellXfs", "xf"))
    return {str(number): cache(found.applied_to) for number, found in enumerate(used) if found}
