"""The search's parameters. Flags, Python keywords and presets all use these names."""

from typing import Annotated

from pydantic import Field

from kwg.model.fields import Count, Format, Time, whole
from kwg.model.record import Document
from kwg.model.version import FORMAT

DEFAULT_TIME_LIMIT = 10  # seconds: a planner will wait so long, and ordinary plants gain little after it


class Parameters(Document):
    format: Format = FORMAT
    time_limit: Time | None = None
    generations: Count | None = None
    stagnation: Annotated[int, whole(1, 10**9)] | None = None
    seed: Count = 1
    jobs: Annotated[int, whole(1, 1024)] | None = None
    balancer: str = "lpt-split-plus"
    population: Annotated[int, whole(2, 10_000)] = 8  # small, as every individual costs a whole annealing
    offspring: Annotated[int, whole(1, 10_000)] = 4  # half of it: work for several cores, and yet many generations
    crossover: Annotated[float, Field(ge=0, le=1)] = 0.2  # low: the ablation finds no gain from it
    local_search: bool = True
    effort: Annotated[int, whole(1, 10**9)] = 7000  # longer annealings would leave too few generations
    splitting: bool = True
    rebalance: bool = True

    @property
    def seconds(self) -> float:
        """The time limit in force: the default holds only if no other rule would end the search."""
        if self.time_limit is not None:
            return self.time_limit
        return DEFAULT_TIME_LIMIT if self.generations is None and self.stagnation is None else float("inf")
