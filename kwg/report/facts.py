"""What follows from a plan and its plant: start times, utilisation, bottlenecks, set-up changes, completion."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from kwg.model.plan import Plan, PlannedUnit, Variant, Work
from kwg.model.plant import Plant
from kwg.model.times import from_decimal, to_decimal


@dataclass(frozen=True)
class Assignment:
    """One unit in one variant. `mount` and `remove` are operations, against the variant before."""

    name: str
    section: int | None
    load: float
    work: dict[str, list[Work]]  # by the label of its operation
    mount: list[str]
    remove: list[str]
    tools: list[str]  # those that its operations name
    load_tools: list[str]
    unload_tools: list[str]

    @property
    def kept_tools(self) -> list[str]:
        loaded = set(self.load_tools)
        return [tool for tool in self.tools if tool not in loaded]


@dataclass(frozen=True)
class Period:
    """One variant on the clock: its changeover runs from `start` to `work_start`."""

    number: int
    variant: Variant
    start: float
    work_start: float
    end: float
    utilisation: float
    bottleneck: str
    bottleneck_operation: str
    assignments: list[Assignment]

    @property
    def mounted(self) -> int:
        return sum(len(assignment.mount) for assignment in self.assignments)

    @property
    def tools_loaded(self) -> int:
        return sum(len(assignment.load_tools) for assignment in self.assignments)

    def idle(self, assignment: Assignment) -> float:
        return from_decimal(to_decimal(self.variant.duration) - to_decimal(assignment.load))


@dataclass(frozen=True)
class Completion:
    process: str
    pieces: int
    variants: list[int]
    time: float


def work_time(plant: Plant, unit: str, work: Work) -> float:
    return plant.clock.time(work.quantity * plant.ticks_of(unit, work.process, work.operation))


def names_tools(plant: Plant) -> bool:
    return any(operation.shown_tools for operation in plant.operations)


def utilisation(plant: Plant, variants: tuple[Variant, ...]) -> float:
    """The share of the units' time, between changeovers, in which they work."""
    available = len(plant.units) * sum(variant.duration for variant in variants)
    return sum(unit.load for variant in variants for unit in variant.units) / available if available else 0.0


def periods(plan: Plan, plant: Plant) -> list[Period]:
    found: list[Period] = []
    clock, changeover = Decimal(0), to_decimal(plant.clock.time(plant.clock.ticks(plant.changeover)))
    for number, variant in enumerate(plan.variants, 1):
        start, work_start, clock = clock, clock + changeover, clock + changeover + to_decimal(variant.duration)
        busiest = max(variant.units, key=lambda unit: unit.load)
        found.append(
            Period(
                number=number,
                variant=variant,
                start=from_decimal(start),
                work_start=from_decimal(work_start),
                end=from_decimal(clock),
                utilisation=utilisation(plant, (variant,)),
                bottleneck=busiest.name,
                bottleneck_operation=next(iter(operations_by_time(plant, [busiest])), ""),
                assignments=_assignments(plant, variant, found[-1].assignments if found else []),
            )
        )
    return found


def completions(timetable: list[Period]) -> list[Completion]:
    """A process is complete when the last section that makes it ends. The earliest come first."""
    found: dict[str, Completion] = {}
    for period in timetable:
        for section in period.variant.sections:
            end = from_decimal(to_decimal(period.work_start) + to_decimal(section.load))
            for name, pieces in section.plans.items():
                known = found.get(name, Completion(name, 0, [], 0))
                variants = sorted({*known.variants, period.number})
                found[name] = Completion(name, known.pieces + pieces, variants, max(known.time, end))
    return sorted(found.values(), key=lambda completion: completion.time)


def operations_by_time(plant: Plant, units: Iterable[PlannedUnit]) -> list[str]:
    """What they do, with the operation that takes them longest first."""
    ticks: Counter[str] = Counter()
    for unit in units:
        for work in unit.work:
            label = plant.equipment.label(work.operation)
            ticks[label] += work.quantity * plant.ticks_of(unit.name, work.process, work.operation)
    return [operation for operation, _ in ticks.most_common()]


def _assignments(plant: Plant, variant: Variant, earlier: list[Assignment]) -> list[Assignment]:
    """Section by section, and then the idle units."""
    before = {assignment.name: (assignment.work, assignment.tools) for assignment in earlier}
    busy = {unit.name: (s, unit) for s, section in enumerate(variant.sections, 1) for unit in section.units}
    assignments = []
    for name in [*busy, *(unit.name for unit in plant.units if unit.name not in busy)]:
        section, unit = busy.get(name, (None, None))
        work: dict[str, list[Work]] = {}
        for line in unit.work if unit else ():
            work.setdefault(plant.equipment.label(line.operation), []).append(line)
        done = (plant.equipment.operations[line.operation] for lines in work.values() for line in lines)
        tools = list(dict.fromkeys(tool for operation in done for tool in operation.shown_tools))
        had_work, had_tools = before.get(name, ({}, []))
        changes = *_changes(had_work, work), tools, *_changes(had_tools, tools)
        assignments.append(Assignment(name, section, unit.load if unit else 0, work, *changes))
    return assignments


def _changes(before: Iterable[str], after: Iterable[str]) -> tuple[list[str], list[str]]:
    """What comes, and what goes."""
    had, has = set(before), set(after)
    return [name for name in after if name not in had], [name for name in before if name not in has]
