"""The search's parameters. Flags, Python keywords and presets all use these names."""

import math
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from kwg.model.errors import suggest
from kwg.model.fields import Count, Format, Time, shown, whole
from kwg.model.record import Document
from kwg.model.version import FORMAT

DEFAULT_TIME_LIMIT = 10  # seconds: a planner will wait so long, and ordinary plants gain little after it
DEFAULT_CHANGE_COST = 4.0  # percent: far more than a fresh search gains by luck, and yet a few changes pay
OPERATORS = ("select", "mate", "mutate")  # that a user can replace
OURS = "default"  # names the built-in operator, where a list of names is tried
AUTO, NONE = "auto", "none"
SURROGATES = (AUTO, NONE, "lpt", "lpt-split", "lpt-split-plus")


def _jobs(count: int) -> int:
    if count == 0:
        raise ValueError("0 is no worker; use 1 or more, or -1 for all cores")
    return count


def _surrogate(name: object) -> object:
    if name is not None and name not in SURROGATES:
        raise ValueError(f"{shown(name)} is not a surrogate; {suggest(str(name), SURROGATES)}")
    return None if name == AUTO else name


Operator = Annotated[str | None, AfterValidator(lambda name: None if name == OURS else name)]


class Parameters(Document):
    format: Format = FORMAT
    time_limit: Time | None = None
    generations: Count | None = None
    evaluations: Count | None = None
    stagnation: Annotated[int, whole(1, 10**9)] | None = None
    seed: Count = 1
    jobs: Annotated[int, whole(-1024, 1024), AfterValidator(_jobs)] | None = None
    balancer: str = "lpt-split-plus"
    surrogate: Annotated[str | None, BeforeValidator(_surrogate)] = None
    select: Operator = None
    mate: Operator = None
    mutate: Operator = None
    population: Annotated[int, whole(2, 10_000)] = 8  # small, as every individual costs a whole annealing
    offspring: Annotated[int, whole(1, 10_000)] = 4  # half of it: work for several cores, and yet many generations
    crossover: Annotated[float, Field(ge=0, le=1)] = 0.4  # more gains little, as few new genes come in between
    local_search: bool = True
    effort: Annotated[int, whole(0, 10**9)] = 7000  # longer annealings would leave too few generations
    splitting: bool = True
    rebalance: bool = True
    change_cost: Annotated[float, Field(ge=0, le=10_000)] | None = None

    @property
    def seconds(self) -> float:
        """The time limit in force: the default holds only if no other rule would end the search."""
        if self.time_limit is not None:
            return self.time_limit
        return DEFAULT_TIME_LIMIT if not self._counted and self.stagnation is None else math.inf

    @property
    def timed(self) -> bool:
        """Tells whether the clock ends the search. Then no seed fixes its plan, and it may adapt to the machine."""
        return not self._counted and math.isfinite(self.seconds)

    @property
    def _counted(self) -> bool:
        return self.generations is not None or self.evaluations is not None

    def recorded(self, **used: str | None) -> dict[str, Any]:
        """Returns what a plan says of the parameters.

        It leaves out `jobs`, which changes nothing, and whatever is None.
        """
        values = self.to_dict() | {"format": None, "jobs": None} | used
        return {key: value for key, value in values.items() if value is not None}
