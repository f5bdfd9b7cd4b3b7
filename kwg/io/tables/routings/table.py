"""A table of routings, from its header to each process's orders and visits."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from decimal import Decimal
from itertools import groupby
from typing import Any

from kwg.io.options import Options
from kwg.io.sheets.sheet import Sheet
from kwg.io.tables.account import Account
from kwg.io.tables.cells.text import text_of
from kwg.io.tables.columns.forecast import with_forecast
from kwg.io.tables.columns.headers import Choices, Header, find_header
from kwg.io.tables.columns.vocabulary import ROUTINGS
from kwg.io.tables.done import with_done
from kwg.io.tables.forecasts import OrderRows, tell_of_forecast
from kwg.io.tables.layouts import long, matrix, wide
from kwg.io.tables.routings.ambiguities import refuse_doubtful_names, refuse_doubtful_orders
from kwg.io.tables.routings.lines import Line, lines_by_process, routing_rows
from kwg.io.tables.routings.optional_roles import machine_columns, with_optional_roles
from kwg.io.tables.routings.order_times import is_log, refuse_times_of_orders
from kwg.io.tables.routings.orders import orders_and_routing
from kwg.io.tables.routings.stand_ins import note_operation, with_operation
from kwg.io.tables.routings.steps import StepReader
from kwg.io.tables.routings.versions import one_version
from kwg.io.tables.routings.visits import Context, Visit
from kwg.io.tables.rows import shifted_rows
from kwg.io.tables.selection import Selection, kept, note_left_out, warn_of_withdrawn
from kwg.io.tables.units import UnitNames, count_in, names_a_unit
from kwg.io.tables.wording import column_flag, warn
from kwg.model import limits
from kwg.model.errors import InputError
from kwg.model.shell import quoted

# By --layout, those that are tried in turn.
LAYOUTS = {None: (wide.steps, long.steps), "matrix": (matrix.steps,)}


def step_headers(sheet: Sheet, has_forecast: bool, units: UnitNames, options: Options) -> list[Header]:
    """One for each step that a row can hold, with the roles of its columns."""
    choices = Choices.of(options)
    header, found = find_header(sheet, ROUTINGS, choices)
    if has_forecast:
        header, found = with_forecast(header, found, options, numbered=False)
    else:
        found.pop("forecast", None)
    needed = ["process", *["forecast"] * (has_forecast and not header.has_forecast)]
    found, choices = with_operation(header, found, choices, options)
    headers = next(filter(None, (layout(header, found, needed, choices) for layout in LAYOUTS[options.layout])))
    headers = [with_optional_roles(header, choices, units) for header in headers]
    if not has_forecast or (is_log(headers[0]) and "done" not in choices.columns):  # a log's pieces are a booking's
        return headers
    done = with_done(headers[0], options).columns.get("done")
    return [header.having(done=done) for header in headers]


class Routings:
    def __init__(
        self,
        headers: list[Header],
        time_unit: str | None,
        units: UnitNames,
        selection: Selection,
        options: Options,
        account: Account,
    ) -> None:
        self._header = header = headers[0]
        self._options, self._account = options, account
        rows = routing_rows(headers, account)
        account.use("routings", headers, len(rows))
        shifted_rows(header, rows, account)
        self._conditions = selection.wanted(header)
        self._lines = self._selected(lines_by_process(headers, rows, account), rows)
        if not rows:
            account.fault(header.sheet.place(header.row), "no step follows the header; add some rows")
        refuse_doubtful_names(header, self._lines, options.columns, account)
        refuse_doubtful_orders(header, self._lines, options.columns, account)
        every = sorted((line for lines in self._lines.values() for line in lines), key=lambda line: line.row)
        self._turns = {row: turn for turn, row in enumerate(dict.fromkeys(line.row for line in every))}
        counts = _unit_counts(every, account) if "unit_count" in header.columns else {}
        units.learn((line.text("unit") for line in every if "unit" in line.cells), counts, header.sheet.file)
        self._reader = StepReader(headers, every, time_unit, units.named, options, account)
        self.scales = self._reader.scales
        _warn_of_one_set_up(headers)
        tell_of_forecast(header, options, account)
        note_operation(header, options, account)
        machines = [c for c in machine_columns(header) if any(names_a_unit(text_of(cell)) for cell in header.values(c))]
        if machines and options.units is None:
            flag = column_flag("unit", header.titles[machines[0]])
            account.note(f"every unit can do every step; {flag} would keep each to its own")
        self._is_by_machine = any(
            _is_sorted_by(every, c) for c in [*machines, header.columns.get("unit")] if c is not None
        )

    @property
    def parts(self) -> dict[str, Any]:
        """By name, the cell that first gives each process."""
        return {name: lines[0].cells["process"] for name, lines in self._lines.items()}

    @property
    def operations(self) -> dict[str, set[str]]:
        """By process."""
        return {name: {line.text("operation") for line in own if line.is_step} for name, own in self._lines.items()}

    def read(self, demand: Mapping[str, Decimal] | None) -> dict[str, tuple[list[OrderRows], list[Visit]]]:
        """Each process's orders and visits. With a `demand`, faults in the rows of other processes do not matter."""
        wanted = [name for name in self._lines if demand is None or name in demand]
        if len(wanted) > limits.PROCESSES:
            raise InputError(
                f"{self._header.sheet.file}: the table has too many processes; the limit is {limits.PROCESSES:,}"
            )
        steps, contexts = {}, {}
        for name in wanted:
            groups = _by_order(self._lines[name])
            is_apart, pieces = any(map(self._lie_apart, groups)), None if demand is None else demand[name]
            contexts[name] = Context(name, is_apart, is_apart and self._is_by_machine, pieces, self._account)
            if all(orders := [self._one_version(name, order) for order in groups]):
                steps[name] = [list(map(self._reader.step, order)) for order in orders]
        refuse_times_of_orders(self._header, steps, demand, self.scales.time_unit, self._account)
        found = {name: orders_and_routing(orders, contexts[name]) for name, orders in steps.items()}
        rows = [step.line.row for orders in steps.values() for order in orders for step in order if step.line.is_step]
        warn_of_withdrawn(self._header, rows, self._conditions)
        return found

    def _lie_apart(self, lines: list[Line]) -> bool:
        return self._turns[lines[-1].row] - self._turns[lines[0].row] >= len({line.row for line in lines})

    def _selected(self, lines: dict[str, list[Line]], rows: list[int]) -> dict[str, list[Line]]:
        conditions = {c: values for c, values in self._conditions.items() if c != self._header.columns.get("version")}
        if not conditions:
            return lines
        chosen = kept(self._header, rows, conditions)
        note_left_out("routings", rows, chosen, self._account)
        return {name: left for name, own in lines.items() if (left := [line for line in own if line.row in chosen])}

    def _one_version(self, name: str, lines: list[Line]) -> list[Line]:
        if self._header.columns.keys().isdisjoint(("version", "status")):
            return lines
        return one_version(name, lines, self._conditions, "version" in self._options.columns, self._account)


def _warn_of_one_set_up(headers: list[Header]) -> None:
    columns = [header.columns["set_up"] for header in headers if header.step and "set_up" in header.columns]
    if shared := [column for column, steps in Counter(columns).items() if steps > 1]:
        cause = "each step of a row is taken to need this set-up time"
        warn(f"{headers[0].place_of_title(shared[0])}: {cause}; if it is that of all together, give each its column")


def _unit_counts(lines: list[Line], account: Account) -> dict[str, int]:
    """By the name of a work centre."""
    counts: dict[str, int] = {}
    for line in (line for line in lines if line.text("unit_count")):
        count = account.read(line.header, line.row, "unit_count", count_in, line.cells["unit_count"]) or 1
        if (earlier := counts.setdefault(line.text("unit"), count)) != count:
            remedy = f"make them agree, or give --ignore {quoted(line.header.title('unit_count'))}"
            account.fault(
                line.place("unit_count"), f"{line.text('unit')!r} has {earlier} and {count} machines; {remedy}"
            )
    return counts


def _by_order(lines: list[Line]) -> list[list[Line]]:
    if "order" not in lines[0].cells:
        return [lines]
    orders = defaultdict(list)
    for line in lines:
        orders[line.text("order"), line.text("order 2")].append(line)
    return list(orders.values())


def _is_sorted_by(lines: list[Line], column: int) -> bool:
    seen = set()
    for value, _ in groupby(line.beside(column) for line in lines):
        if value in seen:
            return False
        seen.add(value)
    return True
