"""Finds times that nothing says are for one piece, and that seem to be for all the pieces of an order."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from decimal import Decimal
from itertools import islice
from statistics import fmean
from typing import NamedTuple

from kwg.io.tables.account import Account
from kwg.io.tables.cells.text import text_of
from kwg.io.tables.cells.words import SECONDS, sums_up, words_in
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import OF_ONE_PIECE, ORDER, PROCESS
from kwg.io.tables.routings.steps import Step
from kwg.io.tables.wording import column_flag, warn
from kwg.model.errors import InputError

_STARTS = {"start", "started", "begin", "beginn", "from", "von", "poczatek", "rozpoczecie", "od", "in"}
_ENDS = {"end", "ended", "finish", "finished", "complete", "completed", "stop", "to", "ende", "bis", "koniec", "do"}
_ENDS |= {"out", "zakonczenie"}
_WORKER = "operator, worker, employee, pracownik, mitarbeiter"
_DAY_OF_WORK = "date, booking date, posting date, work date, data, datum"
_OF_SPANS = "duration, hours, hrs, dauer, czas trwania"  # titles that whole orders' times often have
_CLOCK = re.compile(r"(?<![\d:])(?!00:00)\d\d?:\d\d")
_OF_ALL = {"order", "job", "booked", "workload", "required", "needed", "auftragszeit", "zlecenia"}
_MOST_SAMPLES = 20_000
_ODDS = {True: 10, False: 200}  # by whether the table is an order book, from which a question is due
_DAYS = {True: 60, False: 1000}  # likewise, for the average step
_ODDS_OF_SPANS = 2  # in an order book whose times are titled as spans
_QUICKEST = 0.01  # seconds for a piece: a time that would give less is not one for all pieces


class Sample(NamedTuple):
    order: Hashable
    part: str
    operation: str
    pieces: float
    time: float


def refuse_times_of_orders(
    header: Header,
    orders: Mapping[str, list[list[Step]]],
    demand: Mapping[str, Decimal] | None,
    time_unit: str | None,
    account: Account,
) -> None:
    """`orders` are each process's steps by the order column."""
    if "per" in header.columns and header.columns["per"] == header.columns.get("forecast") and is_log(header):
        cause = f"in this log, {header.title('forecast')!r} is taken for the pieces of the whole order"
        warn(f"{header.place(header.row, 'forecast')}: {cause}; if they are each booking's, sum the log up first")
    samples = list(islice(_samples(header, orders, demand), _MOST_SAMPLES))
    if header.operation or all(sample.pieces == 1 for sample in samples):
        return
    title = header.title("time")
    is_book = "order" in header.columns or is_among(header.title("process"), ORDER)
    is_likely = is_book and not is_among(title, OF_ONE_PIECE)
    flag = column_flag("per", header.title("forecast")) if "forecast" in header.columns else '--times "per order"'
    remedy = f'give {flag} if each is for all the pieces of its order, or --times "per piece"'
    if is_log(header):
        cause = "the table seems to be a log, as its rows say when the work was done"
        remedy = f"if an order's step has several rows, sum them up first; then {remedy}"
    elif sums_up(title) or _OF_ALL.intersection(words_in(title)):
        cause = "by their title, these may be the times of whole orders"
    elif _grow_with_pieces(samples, _ODDS_OF_SPANS if is_book and is_among(title, _OF_SPANS) else _ODDS[is_likely]):
        cause = "the times grow with the quantities, as those of whole orders do"
    elif days := _too_long(samples, float(SECONDS.get(time_unit or "", 1)), _DAYS[is_likely]):
        cause = f"if these times are for one piece, the average step takes {days:,.0f} days and nights"
    else:
        if is_likely:
            account.note(f"{title!r} is taken to be for one piece; if it is for the whole order, give {flag}")
        return
    raise InputError(f"{header.place(header.row, 'time')}: {cause}; {remedy}")


def is_log(header: Header) -> bool:
    """Whether it has a start and an end with times of day, or a worker and a date, and no time of one piece."""

    def has_clock(words: set[str]) -> bool:
        columns = (column for column in header.free if words.intersection(words_in(header.names[column])))
        return any(_CLOCK.search(text_of(cell)) for column in columns for cell in header.values(column, 20))

    if is_among(header.title("time"), OF_ONE_PIECE):
        return False
    is_booked = bool(header.free_among(_WORKER) and header.free_among(_DAY_OF_WORK))
    return is_booked or (has_clock(_STARTS) and has_clock(_ENDS))


def _samples(
    header: Header, orders: Mapping[str, list[list[Step]]], demand: Mapping[str, Decimal] | None
) -> Iterator[Sample]:
    part = next(iter(header.free_among(*PROCESS)), None) if is_among(header.title("process"), ORDER) else None
    for name, groups in orders.items():
        for number, steps in enumerate(groups):
            pieces = float(demand[name]) if demand else 0.0
            own = name if part is None else steps[0].line.beside(part) or name
            for step in steps:
                pieces = pieces if step.forecast is None else float(step.forecast)
                if step.is_unstated and 0 < pieces < math.inf and 0 < (time := float(step.time)) < math.inf:
                    yield Sample((name, number, pieces), own, step.operation, pieces, time)


def _grow_with_pieces(samples: list[Sample], odds: float) -> bool:
    """One part's times for one operation should be all but equal, so among those far less tells."""
    return (
        _log_odds(samples, lambda sample: (sample.part, sample.operation), noise=0.02) > math.log(3)
        or _log_odds(samples, lambda sample: sample.operation, noise=0.1) > math.log(odds)
        or _log_odds(samples, lambda _: "", noise=0.1) > math.log(odds)
    )


def _log_odds(samples: list[Sample], kind: Callable[[Sample], Hashable], noise: float) -> float:
    """How much likelier it is that times of one kind are in proportion to the pieces, than that they ignore them.

    This is the likelihood ratio of two lines through their logarithms, with the slopes 1 and 0. An order counts once,
    since all steps of a large part are long. Times may be expected to miss either line by the share `noise`.
    """
    kinds: dict[Hashable, list[Sample]] = defaultdict(list)
    for sample in samples:
        kinds[kind(sample)].append(sample)
    varied = [own for own in kinds.values() if any(sample.pieces != own[0].pieces for sample in own)]
    if not varied:
        return 0.0
    orders = len({sample.order for own in varied for sample in own})
    freedom = min(orders - 1, sum(len(own) - 1 for own in varied))
    flat, rising = (_scatter(varied, slope) + noise**2 for slope in (0, 1))
    return freedom / 2 * math.log(flat / rising)


def _scatter(kinds: list[list[Sample]], slope: int) -> float:
    """The mean square by which orders miss the lines of this slope, one for each kind."""
    misses: dict[Hashable, list[float]] = defaultdict(list)
    for own in kinds:
        heights = [math.log(sample.time) - slope * math.log(sample.pieces) for sample in own]
        mean = fmean(heights)
        for sample, height in zip(own, heights, strict=True):
            misses[sample.order].append(height - mean)
    return fmean(fmean(own) ** 2 for own in misses.values())


def _too_long(samples: list[Sample], seconds: float, most_days: int) -> float:
    """The days that the average step would take, if they are too many. A time is so many `seconds`."""
    days = sum(sample.pieces * sample.time for sample in samples) / len(samples) * seconds / float(SECONDS["d"])
    for_a_piece = sum(sample.time for sample in samples) / sum(sample.pieces for sample in samples) * seconds
    return days if days > most_days and for_a_piece >= _QUICKEST else 0
