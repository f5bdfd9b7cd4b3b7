"""One round of the re-balance. Its lanes are annealings that run side by side."""

import math
import random
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from kwg.balancing.balancers import BUILT_IN
from kwg.parallel.batch import Pool
from kwg.parallel.deadline import Deadline
from kwg.search.annealing.run import Annealing
from kwg.search.annealing.temperatures import HOTTEST, REFINING
from kwg.search.construction.recounting import (
    with_sections_reformed,
    with_spare_variants,
    with_variant_dissolved,
    with_variant_split,
)
from kwg.search.forms.balanced import Schedule
from kwg.search.forms.changes import rank_of
from kwg.search.forms.excerpt import Excerpt
from kwg.search.forms.genome import Genome
from kwg.search.forms.problem import Problem
from kwg.search.forms.schedule import carried_schedule, genome_of

# A lane starts cool. Only when rounds have stalled, which a tiny plant's soon do, does it look further afield.
HEATING = 2  # each stalled round allows so much more heat
EXPLORING_AFTER = 3  # stalled rounds
EXPLORING_MOVES = 0.4  # of the usual ones, so that more can be tried
RECOUNTING = 0.5  # of the exploring lanes get another number of variants or sections, and perhaps an empty variant
RUSHING = 0.4  # of the others begin with an empty variant, where a plan is made again and a rush order may need one


class _Lane(NamedTuple):
    excerpt: Excerpt
    temperature: float
    moves: int
    seed: int


class Round(NamedTuple):
    problem: Problem  # on true times
    pool: Pool
    deadline: Deadline
    rng: random.Random
    splitting: bool
    effort: float
    stalled: int  # the rounds in a row before it that have gained next to nothing

    def each(self, starts: Sequence[Schedule]) -> list[Schedule]:
        """Each lane anneals all of one start. Returns the results, or the start where that is better."""
        lanes = [self._lane(genome_of(self.problem, start), range(len(start))) for start in starts]
        return [self._best(start, [result]) for start, result in zip(starts, self._results(lanes), strict=True)]

    def divided(self, best: Schedule, count: int, lanes: int) -> Schedule:
        """The lanes divide the variants into so many excerpts, whose gains add up."""
        genome = genome_of(self.problem, best)
        order = self.rng.sample(range(len(best)), len(best))
        results = self._results([self._lane(genome, order[lane % count :: count]) for lane in range(lanes)])
        after: Schedule = []
        for first in range(count):
            after += self._best([best[variant] for variant in order[first::count]], results[first::count])
        return after

    def _best(self, before: Schedule, results: list[Schedule | None]) -> Schedule:
        """A result that is as good as the schedule before takes its place too, so that the next round starts anew."""
        return min([*filter(None, results), before], key=partial(rank_of, self.problem))

    def _lane(self, genome: Genome, variants: Sequence[int]) -> _Lane:
        excerpt = Excerpt.of(self.problem, genome.only(variants), genome.without(variants))
        moves = self.effort * len(excerpt.processes)
        if self.stalled >= EXPLORING_AFTER:
            moves *= EXPLORING_MOVES
            if self.rng.random() < RECOUNTING:
                excerpt = excerpt._replace(genome=_recounted(excerpt.problem, excerpt.genome, self.rng))
        elif self.problem.earlier and self.problem.is_dated and self.rng.random() < RUSHING:
            excerpt = excerpt._replace(genome=genome.with_empty_variants(1).only([len(variants), *variants]))
        heatings = min(self.stalled, math.log(HOTTEST / REFINING, HEATING))
        temperature = REFINING * HEATING ** self.rng.uniform(0, heatings)
        return _Lane(excerpt, temperature, math.ceil(moves), self.rng.getrandbits(63))

    def _results(self, lanes: list[_Lane]) -> list[Schedule | None]:
        results = dict(self.pool.map(self._annealed, lanes))
        return [results.get(number) for number in range(len(lanes))]

    def _annealed(self, lane: _Lane) -> Schedule | None:
        problem, genome, _ = lane.excerpt
        annealing = Annealing(problem, genome, BUILT_IN["lpt-split-plus"], self.deadline, lane.seed)
        found = annealing.refine(lane.temperature, lane.moves, splitting=self.splitting)
        if found is None:
            return None
        return carried_schedule(self.problem, lane.excerpt.restored(found).without_empty_variants().sections())


def _recounted(problem: Problem, genome: Genome, rng: random.Random) -> Genome:
    draw = rng.random()
    if draw < 1 / 3:
        genome = with_sections_reformed(problem, genome, rng)
    elif draw < 2 / 3:
        genome = with_variant_split(problem, genome, rng)
    else:
        genome = with_variant_dissolved(genome, rng)
    return with_spare_variants(problem, genome, rng.randint(0, 1), rng)
