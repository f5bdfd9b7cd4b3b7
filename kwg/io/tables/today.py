"""Reads today's set-up from the table of units, once the plant is known whose operations and tools it names."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field

from kwg.io.options import Options
from kwg.io.tables.account import Account
from kwg.io.tables.cells.part_numbers import PartNumbers
from kwg.io.tables.cells.text import is_ditto, is_mark, is_nothing, name_in, names_in, text_of
from kwg.io.tables.cells.words import plain
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.columns.roles import chosen_column
from kwg.io.tables.operations import own_name
from kwg.io.tables.units import UnitNames
from kwg.io.tables.wording import column_flag, warn
from kwg.model.equipment import Unit
from kwg.model.errors import InputError, suggest
from kwg.model.fields import listed
from kwg.model.plant import Plant
from kwg.model.shell import quoted

# By role, the titles that are sure, and those under which numbers, or yes and no, mean something else.
_TITLES = {
    "ready": (
        "ready for, set up for, currently set up for, current setup, today's setup, setup today, current operation, "
        "current part, current product, current job",
        "ready, setup",
    ),
    "tools": ("current tools, tools loaded, loaded tools, tools mounted, mounted tools, tools today", "tools"),
}
_ANSWERS = ("y", "n", "no", "nie", "nein", "true", "false")


@dataclass(frozen=True)
class Today:
    """`routed` are the operations of each process and `tools` those listed, whether anybody ordered them or not."""

    units: UnitNames
    options: Options
    account: Account
    routed: Mapping[str, Collection[str]] = field(default_factory=dict)
    tools_of: Callable[[str, str], Collection[str]] = lambda process, operation: ()
    tools: Collection[str] = ()

    def applied_to(self, plant: Plant) -> Plant:
        if (header := self._header(plant)) is None:
            return plant
        self.account.use("units", [header], len(self.units.by_row))
        names = _Names(plant, self)
        held: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))  # by unit and role
        for role in (role for role in _TITLES if role in header.columns):
            cell = ""
            for row, units in self.units.by_row.items():
                cell = cell if is_ditto(own := header.sheet.cell(row, header.columns[role])) else own
                for unit in units:
                    held[unit].setdefault(role, [])  # a blank replaces what a plant file says
                    for key, name in self.account.read(header, row, role, names.of, role, cell, unit) or ():
                        held[unit][key].append(name)
        own_keys = ({role: [*dict.fromkeys(own)] or None for role, own in held[u.name].items()} for u in plant.units)
        set_up = [unit.model_copy(update=keys) for unit, keys in zip(plant.units, own_keys, strict=True)]
        self._refuse_overfull(header, plant, set_up)
        self.account.stop_at_faults()
        if names.idle:
            cause = "in today's set-up, but needed by no order, so the plan assumes that their slots are free"
            self.account.note(f"{cause}: {listed(names.idle, 6)}")
        return plant.model_copy(update={"units": set_up})

    def _header(self, plant: Plant) -> Header | None:
        """With the columns that are to be read; None if there is none."""
        chosen = {role: title for role in _TITLES if (title := self.options.column(f"unit_{role}"))}
        if (header := self.units.header) is None:
            if chosen:
                remedy = "add a sheet 'Units', or give --machines FILE"
                raise InputError(f"--column unit_{next(iter(chosen))}: there is no table of units; {remedy}")
            return None
        header = header.having(**{role: chosen_column(header, title) for role, title in chosen.items()})
        header = header.having(**{role: next(_columns(header, role), None) for role in _TITLES if role not in chosen})
        self._warn_of_numbers(header, plant)
        role = next((role for role in _TITLES if role in header.columns), None)
        if role is None:
            return None
        if self.options.units is not None:
            cause, remedy = "--units replaces the units", "leave --units out"
        elif not (chosen or plant.has_set_up_times):
            cause, remedy = "no set-up time is planned", f"give {column_flag(f'unit_{role}', header.title(role))}"
        else:
            return header
        _warn_of_unread(header, role, cause, remedy)
        return None

    def _warn_of_numbers(self, header: Header, plant: Plant) -> None:
        """Under a doubtful title they are taken for counts or times, but parts and tools may go by numbers too."""
        for role, (_, doubtful) in _TITLES.items():
            for column in header.free_among(doubtful) if plant.has_set_up_times and role not in header.columns else ():
                known = _Names(plant, self).known[role]
                if any(text_of(cell) in known for cell in header.values(column)):
                    remedy = f"give {column_flag(f'unit_{role}', header.titles[column])}"
                    _warn_of_unread(header.having(**{role: column}), role, "its numbers may be counts or times", remedy)

    def _refuse_overfull(self, header: Header, plant: Plant, units: list[Unit]) -> None:
        rules, rows = plant.set_up_rules, {unit: row for row, own in self.units.by_row.items() for unit in own}
        for unit in units:
            if (filled := rules.filled(rules.set_up(unit.ready or (), unit.tools or ()))) > unit.slots:
                cause = f"today's set-up of {unit.name!r} takes {filled} slots, but it has {unit.slots}"
                place = header.place(rows[unit.name], "tools" if unit.tools else "ready")
                self.account.fault(place, f"{cause}; give it more slots, or take some out")


def _warn_of_unread(header: Header, role: str, cause: str, remedy: str) -> None:
    remedy = f"to read it, {remedy}; or else give --ignore {quoted(header.title(role))}"
    warn(f"{header.place(header.row, role)}: today's set-up is not read, since {cause}; {remedy}")


def _columns(header: Header, role: str) -> Iterator[int]:
    sure, doubtful = _TITLES[role]
    yield from (column for column in header.free_among(sure) if header.values(column, 1))
    for column in header.free_among(doubtful):
        is_answered = all(is_mark(cell) or plain(text_of(cell)) in _ANSWERS for cell in header.values(column))
        if not (is_answered or header.holds_numbers(column)):
            yield column


class _Names:
    """What a cell may call a tool, or an operation: by its name, by its process, or as in 'Turn (Pin)'."""

    def __init__(self, plant: Plant, today: Today) -> None:
        self._equipment = plant.equipment
        self.idle: dict[str, None] = {}  # names that were met, and that the plant has no use for
        operations: dict[str, dict[str, None]] = defaultdict(dict)
        for process, steps in plant.steps.items():
            for name in steps:
                label = plant.equipment.label(name)
                shared = label.removesuffix(own_name("", process))
                for alias in (label, shared, own_name(shared, process), process):
                    operations[alias][name] = None
        self._sure_tools: dict[str, set[str]] = {}  # by alias, the plant's tools that all of its steps have
        for process, own in today.routed.items():
            for name in own:
                tools = {tool for tool in today.tools_of(process, name) if tool in plant.set_up_rules.tool_times}
                for alias in (name, own_name(name, process), process):
                    self._sure_tools[alias] = self._sure_tools.get(alias, tools) & tools
        self._meanings: dict[str, Mapping[str, Collection[str]]] = {
            "ready": dict.fromkeys(self._sure_tools, ()) | operations | {o: [o] for o in plant.equipment.operations},
            "tools": dict.fromkeys(today.tools, ()) | {name: [name] for name in plant.set_up_rules.tool_times},
        }
        self.known = {role: PartNumbers.of(names) for role, names in self._meanings.items()}

    def of(self, role: str, cell: object, unit: str) -> list[tuple[str, str]]:
        """The operations and tools that a unit's cell stands for, each after its role."""
        if is_nothing(text := name_in(cell)):
            return []
        known = self.known[role]
        for texts in ([text], names_in(text), names_in(text, loosely=True)):
            if all(map(known.match, texts)):
                return [pair for text in texts for pair in self._meant(role, known.match(text) or "", unit)]
        unknown = next(own for own in names_in(text) if not known.match(own))
        remedy = f"remove it, or {suggest(unknown, known)}" if any(known) else "remove it"
        raise ValueError(f"{unknown!r} is no {'operation or process' if role == 'ready' else 'listed tool'}; {remedy}")

    def _meant(self, role: str, alias: str, unit: str) -> list[tuple[str, str]]:
        if not (names := self._meanings[role][alias]):
            self.idle[alias] = None
            return [("tools", tool) for tool in sorted(self._sure_tools[alias])] if role == "ready" else []
        if role == "ready":
            names = [name for name in names if self._equipment.unit_numbers[unit] in self._equipment.factors[name]]
            if not names:
                raise ValueError(f"{unit!r} cannot do {alias!r}; remove it here, or give that step this unit")
            if len(names) > 1:
                raise ValueError(f"{alias!r} may be {listed(names, 4, last='or')}; write which")
        return [(role, name) for name in names]
