"""The rows that --where keeps, and a warning where rows that look withdrawn are planned."""

from collections.abc import Mapping, Sequence

from kwg.io.options import Options
from kwg.io.tables.account import Account
from kwg.io.tables.cells.text import is_ditto, text_of
from kwg.io.tables.cells.words import plain
from kwg.io.tables.columns.headers import Header, titled
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import STATUS
from kwg.io.tables.wording import rows_named, warn
from kwg.model.errors import InputError, suggest
from kwg.model.fields import listed
from kwg.model.shell import quoted

WITHDRAWN = {
    *("cancelled", "canceled", "closed", "obsolete", "inactive", "deleted", "expired", "superseded", "archived"),
    *("completed", "finished", "shipped", "delivered", "rejected", "void", "blocked", "out of service", "down"),
    *("anulowane", "anulowany", "zamkniete", "zamknieta", "nieaktywna", "nieaktywny", "archiwalna", "wycofana"),
    *("storniert", "gesperrt", "geloscht", "inaktiv", "veraltet", "abgeschlossen", "erledigt"),
}


class Selection:
    """A condition holds in each table that has its column, and its value somewhere in that."""

    def __init__(self, options: Options) -> None:
        self._where, self._ignored = options.where, options.ignore
        self._met: set[str] = set()
        self._seen: dict[str, list[str]] = {}
        self._titles: list[str] = []

    def wanted(self, header: Header) -> dict[int, set[str]]:
        """By column, the values that it must have."""
        self._titles += filter(None, header.titles)
        conditions = {}
        for title, values in self._where.items():
            for column in titled(header.titles, title)[:1]:
                present = self._seen[title] = [_day(text_of(cell)) for cell in header.values(column)]
                if set(map(plain, values)) & {*map(plain, present), ""}:
                    conditions[column] = set(map(plain, values))
                    self._met.add(title)
        return conditions

    def require_all_met(self, file: str) -> None:
        for title in self._ignored:
            if not titled(self._titles, title):
                warn(f"{file}: --ignore: there is no column {title!r}; {suggest(title, self._titles)}")
        for title in self._where.keys() - self._met:
            if title in self._seen:
                cause = f"no row has {listed(self._where[title])} for {title!r}"
                raise InputError(f"{file}: --where: {cause}; {suggest(self._where[title][0], self._seen[title])}")
            raise InputError(f"{file}: --where: there is no column {title!r}; {suggest(title, self._titles)}")


def kept(header: Header, rows: Sequence[int], conditions: Mapping[int, set[str]], role: str = "process") -> set[int]:
    """A blank cell is the one above it if the row's name, in the column of `role`, is blank too."""
    chosen, sheet = set(rows), header.sheet
    for column, wanted in conditions.items():
        value = ""
        for row in rows:
            cell = sheet.cell(row, column)
            if not is_ditto(cell) and (cell != "" or sheet.cell(row, header.columns[role]) != ""):
                value = plain(_day(text_of(cell)))
            if value not in wanted:
                chosen.discard(row)
    return chosen


def note_left_out(what: str, rows: Sequence[int], chosen: set[int], account: Account) -> None:
    account.note_rows(f"left out of the {what} by --where", [row for row in rows if row not in chosen])


def warn_of_withdrawn(header: Header, rows: Sequence[int], conditions: Mapping[int, set[str]]) -> None:
    for column, name in enumerate(header.names):
        if column in conditions or not is_among(name, STATUS):
            continue
        statuses = {row: text_of(header.sheet.cell(row, column)) for row in rows}
        if withdrawn := [row for row, status in statuses.items() if plain(status) in WITHDRAWN]:
            others = [status for status in dict.fromkeys(statuses.values()) if plain(status) not in {"", *WITHDRAWN}]
            flags = " ".join(f"--where {quoted(f'{header.titles[column]}={status}')}" for status in others[:5])
            cause = f"{header.titles[column]!r} is {listed(dict.fromkeys(statuses[row] for row in withdrawn))}"
            remedy = f"; to leave them out, give {flags}" if flags else ""
            warn(f"{header.sheet.file}: planned though {cause}: {rows_named(withdrawn)}{remedy}")


def _day(text: str) -> str:
    return text.removesuffix(" 00:00:00")
