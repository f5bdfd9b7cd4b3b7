"""A plan: variants, their sections, and what every unit does."""

from collections.abc import Mapping
from decimal import Decimal
from html import escape
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from kwg.model.fields import Count, Format, FrozenDict, Name, Operations, Time, Tools
from kwg.model.record import Document, Record
from kwg.model.section import gap
from kwg.model.times import written
from kwg.model.version import FORMAT


class Work(Record):
    """A unit's executions of one operation for one process."""

    operation: Name
    process: Name
    quantity: Count


class PlannedUnit(Record):
    """Its `load` includes its `set_up_time`. `ready` and `tools` list what it has on besides what its work needs."""

    name: Name
    load: Time
    set_up_time: Time | None = None
    ready: Operations | None = None
    tools: Tools | None = None
    work: tuple[Work, ...]

    @property
    def set_up(self) -> frozenset[str]:
        """The operation types that the unit works on."""
        return frozenset(work.operation for work in self.work)


class PlannedSection(Record):
    """Some units, and in `plans` the pieces of each process that they make."""

    load: Time
    plans: Annotated[Mapping[Name, Count], AfterValidator(FrozenDict)]
    units: tuple[PlannedUnit, ...]


class Variant(Record):
    """One set-up of the whole plant, kept between two changeovers."""

    duration: Time
    sections: tuple[PlannedSection, ...]

    @property
    def units(self) -> list[PlannedUnit]:
        return [unit for section in self.sections for unit in section.units]


class Milestone(Record):
    """The best plan after a generation. `seconds` is left out where it alone would make two runs differ."""

    generation: Count
    evaluations: Count
    total_time: Time
    lateness: Time | None = None
    seconds: Time | None = None


def _with_floats(values: Mapping[str, Any]) -> Mapping[str, Any]:
    return FrozenDict((key, float(value) if isinstance(value, Decimal) else value) for key, value in values.items())


def told_unanswered(share: float) -> str:
    return f"lpt answered in place of the balancer in {100 * share:.3g}% of its calls"


class Plan(Document):
    """The answer for a plant, with how it was found. It has a `lateness`, and a bound on it, if the plant has dates."""

    format: Format = FORMAT
    total_time: Time
    lower_bound: Time
    lateness: Time | None = None
    lateness_bound: Time | None = None
    time_unit: str | None = None
    version: str | None = None
    seed: Count | None = None
    parameters: Annotated[Mapping[str, Any], AfterValidator(_with_floats)] | None = None
    stopped_by: str | None = None
    rebalance_gain: Time | None = None
    unanswered: Annotated[float, Field(ge=0, le=1)] | None = None
    variants: tuple[Variant, ...]
    history: tuple[Milestone, ...] = ()

    @property
    def gap(self) -> float:
        """How far the total time lies above the lower bound, as a fraction of the bound."""
        return gap(self.total_time, self.lower_bound)

    @property
    def optimal(self) -> bool:
        """Whether it reaches its bounds, so that no plan is shorter or less late."""
        return self.total_time == self.lower_bound and (self.lateness or 0) == (self.lateness_bound or 0)

    def to_records(self) -> list[dict[str, Any]]:
        """One flat dict for each line of work, ready for `pandas.DataFrame`. Variants and sections count from 1."""
        return [
            {"variant": v, "section": s, "unit": unit.name, **work.to_dict()}
            for v, variant in enumerate(self.variants, 1)
            for s, section in enumerate(variant.sections, 1)
            for unit in section.units
            for work in unit.work
        ]

    def __repr__(self) -> str:
        return f"<Plan: {self}>"

    def __str__(self) -> str:
        total = f"{written(self.total_time)} {self.time_unit or ''}".strip()
        bound = f"lower bound {written(self.lower_bound)}, gap {self.gap:.2%}{', optimal' * self.optimal}"
        unanswered = f", {told_unanswered(self.unanswered)}" if self.unanswered else ""
        lateness = "" if self.lateness is None else f"lateness {written(self.lateness)}, "
        return f"{lateness}total time {total}, {bound}, variants {len(self.variants)}{unanswered}"

    def _repr_html_(self) -> str:
        def isolated(name: str) -> str:
            return f"<bdi>{escape(name)}</bdi>"

        rows = "".join(
            f"<tr><td>{v}</td><td>{written(variant.duration)}</td>"
            f"<td>{', '.join(isolated(unit.name) for unit in section.units)}</td>"
            f"<td>{', '.join(f'{isolated(name)} × {pieces}' for name, pieces in section.plans.items())}</td></tr>"
            for v, variant in enumerate(self.variants, 1)
            for section in variant.sections
        )
        head = "<tr><th>Variant</th><th>Duration</th><th>Section's units</th><th>Pieces</th></tr>"
        # The classes keep MathJax from typesetting a name such as $x$.
        body = f"<p><b>Plan:</b> {escape(str(self))}</p><table>{head}{rows}</table>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'
