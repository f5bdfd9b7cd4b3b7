"""Starts from an earlier plan, whose plant may have had other forecasts, processes or units."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

from kwg.arithmetic import ceil_div
from kwg.balancing.sections import fixtures_in
from kwg.model.changes import operation_of
from kwg.model.check import check
from kwg.model.errors import CheckError
from kwg.model.plan import Plan, PlannedSection, Variant
from kwg.model.plant import Plant
from kwg.model.remaining import digest_of, variants_to_come
from kwg.plugins.references import short
from kwg.search.annealing.temperatures import COOLEST
from kwg.search.forms.balanced import BalancedSection, Schedule, UnitSetUp
from kwg.search.forms.from_plant import named_fixtures, planned_processes
from kwg.search.forms.genome import Genome
from kwg.search.forms.grouping import NamedProblem
from kwg.search.forms.problem import Problem
from kwg.search.forms.schedule import genome_of
from kwg.search.forms.set_ups import with_set_ups

MOST_EMPTY_VARIANTS = 2  # a start is also tried with one and two more, as grown forecasts may need them
HOTTER = 4  # for each empty variant, since only a hot search moves enough work there
_EVALUATED_BY = ("balancer", "balancer_digest")  # a plan that is kept as it stands keeps these parameters


class Start(NamedTuple):
    """An earlier plan to continue from."""

    plan: Plan
    variants: Sequence[Variant]  # those that are not done
    is_valid: bool  # as it stands, for today's plant
    has_changed: bool  # the plant has, as far as can be told

    @classmethod
    def of(cls, plant: Plant, plan: Plan, planned: Plant | None = None) -> Self:
        """Without the plant that it was `planned` for, only a change shows that leaves the plan invalid."""
        try:
            check(plant, plan)
        except CheckError:
            return cls(plan, variants_to_come(plant, plan), is_valid=False, has_changed=True)
        has_changed = any(value != getattr(plant, key) for key, value in planned or () if key != "name")
        return cls(plan, plan.variants, is_valid=True, has_changed=has_changed)

    @property
    def done(self) -> int:
        return len(self.plan.variants) - len(self.variants)


class WarmStart(NamedTuple):
    immigrants: list[tuple[Genome, float]]  # with the plan's sections, scaled to today's forecasts; and a temperature
    valid: Schedule | None  # the plan itself, if it is still valid
    evaluated_by: dict[str, str | None]


def warm_start(plant: Plant, named: NamedProblem, start: Start) -> WarmStart:
    plan = start.plan
    schedule = PlanReader(plant, named.problem, named.units, start.variants).scaled()
    if not schedule:
        return WarmStart([], None, {})
    genome = genome_of(named.problem, schedule).cut_to_forecasts(named.problem)
    immigrants = [
        (genome.with_empty_variants(empty), COOLEST * HOTTER**empty) for empty in range(MOST_EMPTY_VARIANTS + 1)
    ]
    if not start.is_valid:
        return WarmStart(immigrants, None, {})
    earlier = plan.parameters or {}
    evaluated_by = {key: short(str(earlier[key])) if key in earlier else None for key in _EVALUATED_BY}
    return WarmStart(immigrants, _with_its_set_ups(plant, named, plan, schedule), evaluated_by)


def _with_its_set_ups(plant: Plant, named: NamedProblem, plan: Plan, schedule: Schedule) -> Schedule:
    """Gives the schedule of a valid plan that plan's holdings, unless better ones are found."""
    if not named.problem.fixtures:
        return schedule
    _, numbers = named_fixtures(plant)
    now = plant.set_up_rules.today()
    by_variant = []
    for variant in plan.variants:
        now |= {u.name: plant.set_up_rules.set_up(u.set_up.union(u.ready or ()), u.tools or ()) for u in variant.units}
        if any(section.plans for section in variant.sections):
            by_variant.append([UnitSetUp(fixtures_in(now[unit], numbers)) for unit in named.units])
    given = [
        [section._replace(set_ups=[set_ups[kind] for kind in section.kinds]) for section in variant]
        for variant, set_ups in zip(schedule, by_variant, strict=True)
    ]
    return with_set_ups(named.problem, given)


def has_splits(plan: Plan) -> bool:
    made = [process for variant in plan.variants for section in variant.sections for process in section.plans]
    return len(set(made)) < len(made)


def recorded_start(start: Start | None) -> dict[str, str]:
    """Returns what the parameters of a plan say of the one that it was started from."""
    return {} if start is None else {"start_digest": digest_of(start.plan)}


class PlanReader:
    """Reads the variants of an earlier plan as far as today's plant has their units, processes and steps."""

    def __init__(self, plant: Plant, problem: Problem, kinds: Mapping[str, int], variants: Sequence[Variant]) -> None:
        self.plant = plant
        self.problem = problem
        self.variants = variants
        self.kinds = {unit.name: kinds[unit.name] for unit in plant.units}
        wanted = planned_processes(plant)
        self.processes = {process.name: p for p, process in enumerate(wanted)}
        names = ((process.name, operation) for process in wanted for operation in plant.steps[process.name])
        self.steps = {name: step for step, name in enumerate(names)}

    def schedule(self) -> Schedule:
        """Its section plans and its work are as they were."""
        return [sections for variant in self.variants if (sections := self._variant(variant))]

    def scaled(self) -> Schedule:
        """Its section plans are scaled to today's forecasts, and rounded up."""
        schedule = self.schedule()
        sections = [section for variant in schedule for section in variant]
        forecasts = self.problem.processes["forecast"].tolist()
        made: Counter[int] = Counter()
        for section in sections:
            made.update(section.plans)
        for section in sections:
            section.plans.update({p: ceil_div(n * forecasts[p], made[p]) for p, n in section.plans.items()})
        return schedule

    def _variant(self, variant: Variant) -> list[BalancedSection]:
        """Units that the variant leaves idle join its smallest sections, or form sections with no plans."""
        idle = dict(self.kinds)
        sections = [balanced for section in variant.sections if (balanced := self._section(section, idle)).kinds]
        if not any(section.plans for section in sections):
            return []
        for kind in idle.values():
            if min(len(section.kinds) for section in sections) == self.problem.section_units:
                sections.append(BalancedSection([], {}, [], []))
            smallest = min(sections, key=lambda section: len(section.kinds))
            smallest.kinds.append(kind)
            smallest.work.append({})
            smallest.loads.append(0)
        return sections

    def _section(self, section: PlannedSection, idle: dict[str, int]) -> BalancedSection:
        balanced = BalancedSection([], {}, [], [])
        for unit in section.units:
            if unit.name in idle and len(balanced.kinds) < self.problem.section_units:
                lines = (
                    (self.steps.get((work.process, operation_of(self.plant, work))), work.quantity)
                    for work in unit.work
                )
                work: Counter[int] = Counter()
                for step, quantity in lines:
                    if step is not None:
                        work[step] += quantity
                balanced.kinds.append(idle.pop(unit.name))
                balanced.work.append(dict(work))
                balanced.loads.append(sum(n * self._ticks(step, balanced.kinds[-1]) for step, n in work.items()))
        for name, pieces in section.plans.items():
            if name in self.processes and pieces:
                balanced.plans[self.processes[name]] = pieces
        return balanced

    def _ticks(self, step: int, kind: int) -> int:
        _, operation, _, time, _ = self.problem.steps[step].item()
        return int(time * (self.problem.shop.factors[operation, kind].item() if self.problem.shop else 1))
