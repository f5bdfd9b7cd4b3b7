"""What follows from a plan and its plant: start times, utilisation, bottlenecks, set-up changes, completion."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from kwg.model.plan import Plan, PlannedUnit, Variant, Work
from kwg.model.plant import Plant
from kwg.model.times import from_decimal, to_decimal


@dataclass(frozen=True)
class Assignment:
    """One unit in one variant. `mount` and `remove` are against the variant before."""

    name: str
    section: int | None
    load: float
    work: dict[str, list[Work]]  # by operation
    mount: list[str]
    remove: list[str]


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

    def idle(self, assignment: Assignment) -> float:
        return from_decimal(to_decimal(self.variant.duration) - to_decimal(assignment.load))


@dataclass(frozen=True)
class Completion:
    process: str
    pieces: int
    variants: list[int]
    time: float


def work_time(plant: Plant, work: Work) -> float:
    return plant.clock.time(work.quantity * plant.steps[work.process][work.operation][1])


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
                bottleneck_operation=_main_operation(plant, busiest),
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


def _main_operation(plant: Plant, unit: PlannedUnit) -> str:
    ticks: Counter[str] = Counter()
    for work in unit.work:
        ticks[work.operation] += work.quantity * plant.steps[work.process][work.operation][1]
    return max(ticks, key=ticks.__getitem__, default="")


def _assignments(plant: Plant, variant: Variant, earlier: list[Assignment]) -> list[Assignment]:
    """Section by section, and then the idle units."""
    before = {assignment.name: assignment.work for assignment in earlier}
    busy = {unit.name: (s, unit) for s, section in enumerate(variant.sections, 1) for unit in section.units}
    assignments = []
    for name in [*busy, *(unit.name for unit in plant.units if unit.name not in busy)]:
        section, unit = busy.get(name, (None, None))
        work: dict[str, list[Work]] = {}
        for line in unit.work if unit else ():
            work.setdefault(line.operation, []).append(line)
        had = before.get(name, {})
        mount, remove = [o for o in work if o not in had], [o for o in had if o not in work]
        assignments.append(Assignment(name, section, unit.load if unit else 0, work, mount, remove))
    return assignments
