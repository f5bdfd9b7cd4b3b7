"""Finds the columns that say when an order is due, and what its number is."""

import re
from dataclasses import replace

from kwg.io.options import Options
from kwg.io.tables.cells.dates import is_date, is_serial
from kwg.io.tables.cells.words import spaced
from kwg.io.tables.columns.headers import Choices, Header, titled
from kwg.io.tables.columns.roles import chosen_column, with_roles
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import DUE, ORDER

_SAMPLE = 50  # different cells by which a column is judged
_OF_DUE = re.compile(
    r"\b(?:due|deadline|deliver|promise|require|requested|need|want|ship|dispatch|despatch|dostaw|realizacji|wysylki"
    r"|wymagan|liefer|wunsch|bedarfs|versand|fae?llig)|termin\b"
)
_OF_OTHER_DAYS = re.compile(
    r"start|begin|release|creat|enter|entry|receiv|actual|shipped|delivered|invoice|payment|valid|effective|material"
    r"|rozpocz|przyjec|wystawi|utworz|platnosci|freigabe|bestelltermin|erstell|eingang|\bist|rechnung|zahlung|gultig"
)
_OF_ORDERING = re.compile(r"order|zamowieni|zleceni|bestell|auftrag|beleg|document")
_OF_AMOUNTS = re.compile(r"qty|quantity|amount|value|price|cost|\b(?:no|nr|number|id)\b|ilosc|menge|nummer")


def due_columns(header: Header) -> list[int]:
    """Lists those that are titled so. Under a title that only hints at it, there have to be dates."""
    return [
        column
        for column, title in _titles(header).items()
        if _OF_DUE.search(title)
        and (holds_dates(header, column) or (is_among(header.names[column], DUE) and header.values(column, 1)))
    ]


def holds_dates(header: Header, column: int) -> bool:
    return any(is_date(cell) or is_serial(cell) for cell in header.values(column, _SAMPLE))


def unclear_date_columns(header: Header) -> list[int]:
    """Lists those that hold dates, under a title that does not say which."""
    columns = (column for column, title in _titles(header).items() if not _OF_ORDERING.search(title))
    return [column for column in columns if any(map(is_date, header.values(column, _SAMPLE)))]


def with_due_and_order(header: Header, options: Options) -> Header:
    """Raises InputError where several columns could be the due date."""
    title = options.column("due")
    if found := [chosen_column(header, title)] if title else due_columns(header):
        header = header.having(due=with_roles(header, {"due": found}, (), Choices()).columns["due"])
    columns, title = header.columns, options.column("order")
    named = [columns[role] for role in ("order", "order 2") if role in columns]
    named += titled(header.names, title) if title else []
    named += [c for c in [*header.free, columns["process"]] if is_among(header.names[c], ORDER)]
    without = replace(header, columns={role: column for role, column in columns.items() if role != "order"})
    return without.having(order=next((column for column in named if column != columns.get("due")), None))


def _titles(header: Header) -> dict[int, str]:
    """A column of dates may tell orders apart, but has no other role."""
    columns = [*header.free, *(column for role, column in header.columns.items() if role == "order")]
    titles = {column: spaced(header.names[column]) for column in columns}
    return {c: title for c, title in titles.items() if not (_OF_OTHER_DAYS.search(title) or _OF_AMOUNTS.search(title))}
