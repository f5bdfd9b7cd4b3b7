"""Finds tables in which every cell can be read, but the whole would be misread."""

from collections.abc import Collection, Iterator

from kwg.io.tables.cells import text_of
from kwg.io.tables.headers import ROUTINGS, Header
from kwg.io.tables.rows import Cells

_DESCRIPTIONS = (
    "description, operation description, op description, operation text, short text, work centre, work center, "
    "workstation, machine, resource, opis, opis operacji, stanowisko, gniazdo, maszyna, arbeitsplatz, bezeichnung"
)


def ambiguities(header: Header, rows: dict[int, Cells], chosen: Collection[str]) -> Iterator[str]:
    """`chosen` are the roles whose columns the user named."""
    yield from _shifted_rows(header, rows)
    for role, rival in (("operation", _numbered_steps(header, rows)), ("process", _numbered_lines(header, rows))):
        if rival is not None and role not in chosen:
            flags = (f'--column {role}="{title}"' for title in (header.titles[rival], header.title(role)))
            cause = f"it seems to number the rows, and not to name the {role}"
            yield f"{header.place(header.row, role)}: {cause}; give {', or if it does name it, '.join(flags)}"


def _shifted_rows(header: Header, rows: dict[int, Cells]) -> Iterator[str]:
    """An unquoted 4,5 in a comma-separated file shifts every cell after it."""
    sheet, width = header.sheet, len(header.titles)
    narrowest = min((len(sheet.rows[row]) for row in rows), default=0)
    for row in rows if sheet.separator == "," else ():
        if len(sheet.rows[row]) > max(width, narrowest) or any(map(str.strip, sheet.rows[row][width:])):
            cause = f"it has {len(sheet.rows[row])} cells and the header {width}"
            yield f"{sheet.place(row)}: {cause}; put quotes round a name or number with a comma in it"


def _numbered_steps(header: Header, rows: dict[int, Cells]) -> int | None:
    """The column that shows one step number, such as 10, to stand for different operations."""
    numbers = {row: text_of(cells["operation"]) for row, cells in rows.items() if cells["operation"] != ""}
    if not all(map(str.isdigit, numbers.values())):
        return None
    processes = _column(header, header.columns["process"], numbers)
    for column in header.ignored_among(f"{ROUTINGS['operation'][1]}, {_DESCRIPTIONS}"):
        texts = _column(header, column, numbers)
        described = [(numbers[row], processes[row], text) for row, text in texts.items() if text]
        by_number, by_process = ({(step[key], step[2]) for step in described} for key in (0, 1))
        describes_the_part = len(dict(by_process)) == len(by_process) < len(described)
        if len(dict(by_number)) < len(by_number) and not describes_the_part:
            return column
    return None


def _numbered_lines(header: Header, rows: dict[int, Cells]) -> int | None:
    """The column whose names repeat while the process only counts 1, 2, 3."""
    if any(text_of(cells["process"]) != str(line) for line, cells in enumerate(rows.values(), 1)):
        return None
    rivals = header.ignored_among(ROUTINGS["process"][1])
    return next((c for c in rivals if 1 < len(set(_column(header, c, rows).values())) < len(rows)), None)


def _column(header: Header, column: int, rows: Collection[int]) -> dict[int, str]:
    return {row: "".join(map(text_of, header.sheet.rows[row][column : column + 1])) for row in rows}
