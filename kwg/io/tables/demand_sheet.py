"""Finds the sheet of demand, and tells whether a quantity beside the routings is the demand instead."""

import re
from collections import Counter

from kwg.io.options import Options
from kwg.io.sheets.sheet import Sheet
from kwg.io.tables.cells.text import text_of
from kwg.io.tables.columns.forecast import period_columns
from kwg.io.tables.columns.headers import Choices, Header, find_header, likeliest, titled
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import ROUTINGS
from kwg.io.tables.demand import demand_header
from kwg.io.tables.sheet_names import OF_DEMAND, OF_OTHERS, chosen_sheet, is_unnamed, name_says
from kwg.io.tables.wording import column_flag, warn
from kwg.model.errors import InputError
from kwg.model.fields import listed
from kwg.model.shell import quoted

_ANY_QUANTITY = "quantity, qty, pieces, pcs, amount, volume, ilosc, liczba sztuk, szt, sztuki, menge, anzahl, stuckzahl"


def demand_among(sheets: list[Sheet], options: Options) -> Sheet:
    """In a file that is all demand."""
    if options.demand_sheet is not None:
        return chosen_sheet(sheets, options.demand_sheet)
    return _likeliest_demand(sheets, options, is_expected=True) or next((s for s in sheets if s.rows), sheets[0])


def demand_beside(routings: Sheet, beside: list[Sheet], others: list[Sheet], options: Options) -> Sheet | None:
    if options.demand_sheet is not None:
        chosen = chosen_sheet([*beside, routings, *others], options.demand_sheet)
        return None if chosen is routings else chosen
    own = _own_quantity(routings, options)
    if beside or own is None:
        return beside[0] if beside else _likeliest_demand(others, options, is_expected=False)
    are_ones = _has_any_quantity(own) and _are_ones(own)
    rivals = [s for s in others if not s.hidden and _likeliest_demand([s], options, is_expected=False)]
    rivals = [s for s in rivals if _is_whole_demand(s, options) and _is_called_demand(s, options, are_ones)]
    if not rivals or are_ones:
        return _likeliest_demand(rivals, options, is_expected=False)
    if _agree(own, rivals[0], options):
        return None
    if not _has_any_quantity(own):
        remedy = f"for those of the sheet {rivals[0].name!r}, give --demand-sheet {quoted(rivals[0].name or '')}"
        warn(f"{own.place(own.row, 'forecast')}: these are the forecasts that are planned; {remedy}")
        return None
    flags = (f"--demand-sheet {quoted(sheet.name or '')}" for sheet in (rivals[0], routings))
    cause = f"this may be the demand, but the sheet {rivals[0].name!r} has another"
    raise InputError(f"{own.place(own.row, 'forecast')}: {cause}; choose with {' or '.join(flags)}")


def warn_of_own_quantity(routings: Sheet, options: Options) -> None:
    own = _own_quantity(routings, options)
    if own and _has_any_quantity(own) and not _are_ones(own):
        per, count = (column_flag(role, own.title("forecast")) for role in ("per", "count"))
        remedy = f"give {per} if times are for so many pieces, or {count} if a step is done so many times"
        warn(f"{own.place(own.row, 'forecast')}: it is ignored, as the demand stands apart; {remedy}")


def _likeliest_demand(sheets: list[Sheet], options: Options, *, is_expected: bool) -> Sheet | None:
    merits = {}
    for sheet in sheets:
        header, found, _ = demand_header(sheet, options)
        is_named = name_says(sheet, OF_DEMAND)
        has_pieces = "forecast" in found or period_columns(header, found, numbered=is_named or is_expected)
        is_routings = find_header(sheet, ROUTINGS, Choices())[1].keys() >= {"operation", "time"}
        if ((has_pieces and "process" in found) or (is_named and sheet.rows)) and not (
            is_routings or name_says(sheet, OF_OTHERS)
        ):
            merits[sheet] = (bool(has_pieces and "process" in found), not sheet.hidden, is_named)
    best = likeliest(merits)
    if len(best) > 1 and merits[best[0]][0]:
        names = listed(sheet.name or "" for sheet in best)
        raise InputError(
            f"{best[0].file}: the sheets {names} could each be the demand; choose one with --demand-sheet NAME"
        )
    return best[0] if best else None


def _own_quantity(routings: Sheet, options: Options) -> Header | None:
    """The routings' header, if they have a column or periods that could be the forecast."""
    header, found = find_header(routings, ROUTINGS, Choices.of(options))
    header = header.taking_first(found)
    if "forecast" not in found:
        return header if period_columns(header, found, numbered=False) and options.layout is None else None
    is_base = found["forecast"][0] in titled(header.names, options.column("per") or "")
    is_order = is_among(header.title("forecast"), "order, zamowienie")
    return None if is_base or is_order or not header.values(found["forecast"][0]) else header


def _is_whole_demand(sheet: Sheet, options: Options) -> bool:
    header, found, _ = demand_header(sheet, options)
    return "process" in found and bool("forecast" in found or period_columns(header, found, numbered=True))


def _is_called_demand(sheet: Sheet, options: Options, or_unnamed: bool) -> bool:
    header, found, _ = demand_header(sheet, options)
    is_titled = any(not is_among(header.titles[column], _ANY_QUANTITY) for column in found.get("forecast", []))
    return is_titled or name_says(sheet, OF_DEMAND - {"plan", "schedule"}) or (or_unnamed and is_unnamed(sheet))


def _agree(own: Header, sheet: Sheet, options: Options) -> bool:
    """Whether the sheet's orders add up to each process's one quantity."""
    header, found, _ = demand_header(sheet, options)
    if "forecast" not in found or not own.columns.keys() >= {"process", "forecast"}:
        return False
    totals: Counter[str] = Counter()
    for name, pieces in _pairs(header.having(process=found["process"][0], forecast=found["forecast"][0])):
        totals[name] += int(pieces) if pieces.isdecimal() and len(pieces) < 20 else 0
    return set(_pairs(own)) == {(name, str(total)) for name, total in totals.items()}


def _pairs(header: Header) -> list[tuple[str, ...]]:
    rows, columns = range(header.body, len(header.sheet.rows)), (header.columns["process"], header.columns["forecast"])
    pairs = (tuple(text_of(header.sheet.cell(row, column)) for column in columns) for row in rows)
    return list(filter(all, pairs))


def _has_any_quantity(own: Header) -> bool:
    """Whether its title could mean something else than the demand."""
    return "forecast" in own.columns and is_among(own.title("forecast"), _ANY_QUANTITY)


def _are_ones(own: Header) -> bool:
    return all(re.fullmatch(r"1([.,]0*)?", text_of(cell)) for cell in own.values(own.columns["forecast"]))
