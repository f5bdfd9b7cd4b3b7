"""One step a row."""

from kwg.io.tables.columns.headers import Choices, Found, Header
from kwg.io.tables.columns.roles import lacking, with_roles
from kwg.io.tables.columns.vocabulary import FORECAST
from kwg.io.tables.layouts.matrix import operation_columns, seems_a_matrix
from kwg.io.tables.wording import column_flag
from kwg.model.errors import InputError
from kwg.model.fields import listed


def steps(header: Header, found: Found, needed: list[str], choices: Choices) -> list[Header]:
    if "operation" not in found and "operation" not in choices.columns:
        _refuse_other_shapes(header, found)
    counted = ["count"] * ("count" in choices.columns)
    return [with_roles(header, found, [*needed, "operation", "time", *counted], choices)]


def _refuse_other_shapes(header: Header, found: Found) -> None:
    known = header.taking_first(found)
    times = operation_columns(known)
    texts = [column for column in known.free if column not in times and not known.holds_numbers(column)]
    remedies = []
    if "time" not in found and len(times) > bool(texts) and seems_a_matrix(known, times):
        titles = listed((header.titles[column] for column in times), 4)
        remedies.append(f"if the operations are {titles}, give --layout matrix")
        remedies += [
            f"if one column names them, give it as in {column_flag('operation', header.titles[c])}" for c in texts[:1]
        ]
    has_pieces = "forecast" in found or header.periods or known.free_among(*FORECAST)
    if has_pieces and not times and "time" not in found and "process" in found:
        remedies.append("if this is the demand, name the file of routings first, and this one with --demand")
    if remedies:
        raise InputError(f"{lacking(header, 'for the operation')}; {'; '.join(remedies)}")
