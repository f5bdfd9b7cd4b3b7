"""Tells a table's routing steps from the other rows below its header: totals, notes and repeated headers."""

import re
from typing import Any

from kwg.io.tables.cells import text_of
from kwg.io.tables.headers import Header, plain
from kwg.io.tables.sheets import Row
from kwg.model import limits
from kwg.model.errors import InputError

Cells = dict[str, Any]  # of one row, by role

_OTHER_ROWS = 1000  # titles, totals and notes, which do not count against the limit on steps
_WORDS = (
    r"(?:grand |sub-?)?totals?|sum|average|razem|suma|ogolem|lacznie|srednia|(?:zwischen|gesamt)?(?:summe|ergebnis)"
)
_TOTAL = re.compile(rf"\b(?:{_WORDS})\b")
_TOTAL_OF = re.compile(rf"(?:{_WORDS})\b[: ]*(?:(?:for|of|dla|fur) )?(.*)|(.*) (?:{_WORDS})")
_SUMMED = {"", "time", "operations", "steps", "czas", "operacji", "operacje"}
_PAGE = re.compile(r"(?:page|strona|seite) \d+(?: ?(?:of|z|von|/) ?\d+)?")


def data_rows(header: Header) -> tuple[dict[int, Cells], list[int]]:
    """The rows of data by their numbers, and the numbers of those skipped as totals or notes."""
    sheet = header.sheet
    if len(sheet.rows) > limits.STEPS and sum(map(any, sheet.rows)) > limits.STEPS + _OTHER_ROWS:
        raise InputError(f"the table has too many routing steps; the limit is {limits.STEPS:,}")
    no_data = [_picked(header, cells) for cells in ([], *sheet.rows[header.row : header.body])]
    every = enumerate((_picked(header, cells) for cells in sheet.rows[header.body :]), header.body)
    filled = {row: picked for row, picked in every if picked not in no_data}
    rows, process = {}, ""
    for row, picked in filled.items():
        if _heads_steps(picked, filled.get(row + 1)) or not (
            _is_total(picked, sheet.rows[row], process) or _is_note(picked)
        ):
            rows[row], process = picked, picked["process"] or process
    while rows and _is_footer(rows[next(reversed(rows))]):
        rows.popitem()
    if len({cells["process"] for cells in rows.values()}) > limits.PROCESSES + 1:
        raise InputError(f"the table has too many processes; the limit is {limits.PROCESSES:,}")
    return rows, [row for row in filled if row not in rows]


def _picked(header: Header, cells: Row) -> Cells:
    return {role: cells[c] if c < len(cells) and str(cells[c]).strip() else "" for role, c in header.columns.items()}


def _heads_steps(picked: Cells, below: Cells | None) -> bool:
    """A process on a row of its own, whatever it is called."""
    is_alone = picked["process"] != "" != picked["forecast"] and picked["operation"] == picked["time"] == ""
    return is_alone and below is not None and below["process"] == "" != below["operation"]


def _is_total(picked: Cells, cells: Row, process_above: Any) -> bool:
    """A part may be called Total, and an operation Total inspection."""
    process, operation = text_of(picked["process"]), text_of(picked["operation"]).strip("-: ")
    if not operation:
        return bool(_TOTAL.search(plain(process or text_of(cells[0]))))
    if operation.isdigit():  # a count of the steps
        return bool(_TOTAL.fullmatch(plain(process).strip(": ")))
    total = _TOTAL_OF.fullmatch(plain(operation))
    return total is not None and (total[1] or total[2] or "") in {*_SUMMED, plain(process or text_of(process_above))}


def _is_note(picked: Cells) -> bool:
    """A line of dashes, a comment or a page number."""
    texts = [str(cell) for cell in picked.values() if cell != ""]
    if len(texts) == 1 and (texts[0].startswith("# ") or _PAGE.fullmatch(plain(texts[0]))):
        return True
    return not any(text.strip("-=_: ") for text in texts)


def _is_footer(picked: Cells) -> bool:
    """At the table's end: a lone note, or sums without a label."""
    filled = [role for role, cell in picked.items() if cell != ""]
    return filled == ["process"] or (filled[0] == "forecast" and "operation" not in filled)
