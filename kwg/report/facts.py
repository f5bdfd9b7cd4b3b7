"""What follows from a plan and its plant: start times, utilisation, bottlenecks, each unit's part, completion."""

import datetime
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from kwg.model.plan import Plan, PlannedUnit, Variant, Work
from kwg.model.plant import Plant
from kwg.model.times import from_decimal, to_decimal
from kwg.report.magazines import Refit, refits

INSTANT = Decimal("1e-12")  # no tick is shorter. What starts as a day ends belongs to the next day


@dataclass(frozen=True)
class TimeUse:
    """How the time of some units between changeovers divides."""

    work: float
    set_up: float
    idle: float

    @property
    def utilisation(self) -> float:
        return self._share(self.work)

    @property
    def set_up_share(self) -> float:
        return self._share(self.set_up)

    def _share(self, time: float) -> float:
        return time / (self.work + self.set_up + self.idle) if time else 0.0


@dataclass(frozen=True)
class Assignment:
    """One unit in one variant."""

    name: str
    section: int | None
    load: float
    use: TimeUse
    work: dict[str, list[Work]]  # by the label of its operation
    refit: Refit

    @property
    def lines(self) -> int:
        """Counts its jobs and changes, each of which may take a printed line."""
        changes = self.refit.operations, self.refit.tools
        return sum(map(len, self.work.values())) + sum(len(its.on) + len(its.off) for its in changes)

    @property
    def is_busy(self) -> bool:
        return bool(self.work or self.load or self.refit.operations.on or self.refit.tools.on)


@dataclass(frozen=True)
class Period:
    """One variant on the clock: its changeover runs from `start` to `work_start`."""

    number: int
    variant: Variant
    start: float
    work_start: float
    end: float
    first_day: datetime.date | None
    last_day: datetime.date | None
    use: TimeUse
    bottleneck: str
    bottleneck_operation: str
    assignments: list[Assignment]

    @property
    def mounted(self) -> int:
        return sum(len(assignment.refit.operations.on) for assignment in self.assignments)

    @property
    def tools_loaded(self) -> int:
        return sum(len(assignment.refit.tools.on) for assignment in self.assignments)


@dataclass(frozen=True)
class Completion:
    process: str
    pieces: int
    variants: list[int]
    time: float


def day_of(plant: Plant, time: float) -> datetime.date | None:
    """Returns the day on which so much working time ends, if the plant has a calendar."""
    return plant.calendar.day_at(time) if plant.calendar else None


def work_time(plant: Plant, unit: str, work: Work) -> float:
    return plant.clock.time(work.quantity * plant.ticks_of(unit, work.process, work.operation))


def time_use(units: int, variants: Iterable[Variant], planned: Sequence[PlannedUnit]) -> TimeUse:
    """Of so many units in these variants, where `planned` is all that those list for them."""
    available = units * sum((to_decimal(variant.duration) for variant in variants), Decimal(0))
    load = sum((to_decimal(unit.load) for unit in planned), Decimal(0))
    set_up = sum((to_decimal(unit.set_up_time or 0) for unit in planned), Decimal(0))
    return TimeUse(from_decimal(load - set_up), from_decimal(set_up), from_decimal(available - load))


def plant_use(plant: Plant, variants: Sequence[Variant]) -> TimeUse:
    return time_use(len(plant.units), variants, [unit for variant in variants for unit in variant.units])


def unit_uses(plan: Plan, plant: Plant) -> dict[str, TimeUse]:
    """Returns each unit's time over the whole plan."""
    planned: dict[str, list[PlannedUnit]] = {unit.name: [] for unit in plant.units}
    for variant in plan.variants:
        for unit in variant.units:
            planned[unit.name].append(unit)
    return {name: time_use(1, plan.variants, listed) for name, listed in planned.items()}


def is_sectioned(plan: Plan) -> bool:
    """Tells whether any variant makes things in several sections."""
    return any(sum(bool(section.plans) for section in variant.sections) > 1 for variant in plan.variants)


def periods(plan: Plan, plant: Plant) -> list[Period]:
    found: list[Period] = []
    changes = refits(plan, plant)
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
                first_day=day_of(plant, from_decimal(min(start + INSTANT, clock))),
                last_day=day_of(plant, from_decimal(clock)),
                use=plant_use(plant, [variant]),
                bottleneck=busiest.name,
                bottleneck_operation=next(
                    iter(operations_by_time(plant, [busiest])), "set-up" if busiest.set_up_time else ""
                ),
                assignments=_assignments(plant, variant, {name: its[number - 1] for name, its in changes.items()}),
            )
        )
    return found


def completions(timetable: list[Period]) -> list[Completion]:
    """A process is complete when the last section that makes it ends its work. The earliest come first."""
    found: dict[str, Completion] = {}
    for period in timetable:
        for section in period.variant.sections:
            load = max((unit.load for unit in section.units if unit.work), default=0)
            end = from_decimal(to_decimal(period.work_start) + to_decimal(load))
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


def _assignments(plant: Plant, variant: Variant, changes: dict[str, Refit]) -> list[Assignment]:
    """Section by section, and then the idle units."""
    busy = {unit.name: (s, unit) for s, section in enumerate(variant.sections, 1) for unit in section.units}
    assignments = []
    for name in [*busy, *(unit.name for unit in plant.units if unit.name not in busy)]:
        section, unit = busy.get(name, (None, None))
        work: dict[str, list[Work]] = {}
        for line in unit.work if unit else ():
            work.setdefault(plant.equipment.label(line.operation), []).append(line)
        use = time_use(1, [variant], [unit] if unit else [])
        assignments.append(Assignment(name, section, unit.load if unit else 0, use, work, changes[name]))
    return assignments
