"""What calamine drops from an XLSX workbook: errors, formulas that were never calculated, and number formats."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from xml.etree import ElementTree

from kwg.io.sheets.number_formats import NumberFormat, number_format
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
_AT = re.compile(rb'\br="([A-Z]+)(\d+)"')
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)<")
_ERROR = re.compile(rb' t="e"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*?)(?:/>|>(.*?)</(?:\w+:)?c>)", re.S)


def restore(parts: zipfile.ZipFile, sheets: dict[str, list[Row]]) -> None:
    formats, workbook = _formats(parts), parts.read("xl/workbook.xml")
    shown = {style: cache(found.applied_to) for style, found in formats.items()}
    styled = re.compile(rb' s="(%b)"' % b"|".join(formats))
    results: dict[tuple[str, int], list[tuple[int, bool]]] = defaultdict(list)  # of formulas: the row, and if it is 0
    for name, rows in sheets.items():
        xml = parts.read(_part_of(parts, workbook, name))
        for found, row, column, _ in _cells(xml, styled, rows) if formats else ():
            rows[row][column] = shown[found[1]](rows[row][column])
        for _, row, column, cell in _cells(xml, _ERROR, rows):
            rows[row][column] = value[1].decode() if (value := _VALUE.search(cell[0])) else "#N/A"
        for _, row, column, cell in _cells(xml, _FORMULA, rows):
            if value := _VALUE.search(cell[0]):
                results[name, column].append((row, value[1] == b"0"))
            elif not re.search(rb't="(str|e)"', cell[1]):
                rows[row][column] = UNCALCULATED
    if re.search(rb'fullCalcOnLoad="(1|true)"', workbook):
        for name, row, column in _stand_ins(results):
            sheets[name][row][column] = UNCALCULATED


def _stand_ins(results: dict[tuple[str, int], list[tuple[int, bool]]]) -> Iterator[tuple[str, int, int]]:
    """A script that does not calculate stores 0, and asks the spreadsheet to. One that does may store a true 0 too."""
    zeros = {place: cells for place, cells in results.items() if all(is_zero for _, is_zero in cells)}
    for (name, column), cells in zeros.items():
        if len(zeros) == len(results) or len(cells) > 1:
            yield from ((name, row, column) for row, _ in cells)


def _cells(
    xml: bytes, sign: re.Pattern[bytes], rows: list[Row]
) -> Iterator[tuple[re.Match[bytes], int, int, re.Match[bytes]]]:
    """Each match of a sign, with the row, column and XML of its cell. Few cells have one, so the others cost little."""
    for found in sign.finditer(xml):
        cell = _CELL.match(xml, xml.rfind(b"<", 0, found.start()))
        if cell and cell[2] and (at := _AT.search(cell[1])):
            row, column = int(at[2]) - 1, _column(at[1])
            if 0 <= row < len(rows) and column < len(rows[row]):
                yield found, row, column, cell


@cache
def _column(letters: bytes) -> int:
    return int(sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))) - 1


def _part_of(parts: zipfile.ZipFile, workbook: bytes, name: str) -> str:
    entries = ElementTree.fromstring(workbook).iterfind(".//{*}sheet")
    link = next(
        value for entry in entries if entry.get("name") == name for key, value in entry.items() if key.endswith("}id")
    )
    links = ElementTree.fromstring(parts.read("xl/_rels/workbook.xml.rels"))
    target = next(entry.attrib["Target"] for entry in links if entry.get("Id") == link)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _formats(parts: zipfile.ZipFile) -> dict[bytes, NumberFormat]:
    """By style, those that add something to a value."""
    if "xl/styles.xml" not in parts.namelist():
        return {}
    styles = ElementTree.fromstring(parts.read("xl/styles.xml"))
    own = {entry.get("numFmtId", ""): entry.get("formatCode", "") for entry in styles.iterfind("{*}numFmts/{*}numFmt")}
    codes = _BUILT_IN | own
    used = (number_format(codes.get(style.get("numFmtId", ""), "")) for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number).encode(): found for number, found in enumerate(used) if found}
