"""The last word on a schedule: rounds of annealing on the true times, in which each section carries its loading.

A balancer deals a section out anew after every move, and takes an operation's steps to be equally long. That serves
well to find the groups, but not to fit the last executions together.
"""

import itertools
import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from kwg.balancing.balancers import BUILT_IN
from kwg.parallel.deadline import Deadline
from kwg.parallel.pools import threads
from kwg.search.annealing.run import Annealing
from kwg.search.annealing.state import fits_in_memory
from kwg.search.construction.repatterning import has_patterns
from kwg.search.cost import Cost
from kwg.search.finishing.merging import without_needless_splits
from kwg.search.finishing.resplit import resplit
from kwg.search.finishing.rounds import EXPLORING_AFTER, Round
from kwg.search.forms.balanced import Schedule
from kwg.search.forms.changes import rank_of
from kwg.search.forms.problem import Problem
from kwg.search.forms.schedule import carried_schedule, genome_of
from kwg.search.forms.set_ups import rank_and_set_up_time, seconds_for_set_ups, with_set_ups
from kwg.search.forms.true_times import can_be_restated, has_own_times, on_true_times

EFFORT = 3000  # moves for each process in a round, at most; results change little within a factor of three
COUNTED_LANES = 2  # in a round, where the number of cores must not change the plan
DIVIDED_BEYOND = 250  # processes. A smaller plant is divided among the lanes in only half of its rounds
STALLED_BELOW = 1e-4  # a round that gains a smaller fraction of the total has stalled
OVERHEAD_PER_STEP = 1.5e-5  # seconds to set a round up, and again to take in its results
RESPLIT_SECONDS = 0.04  # kept back for the linear program, which is that quick on all but large plants

# After so long on one core, further rounds gain little.
LEAST_SECONDS = 1.0
SECONDS_PER_PROCESS = 0.03
ON_TRUE_TIMES = 0.4  # of that, where the evolution has carried loadings on the true times already
AFTER_PATTERNS = 0.1  # of that, where a linear program has set the durations already
MOST_SHARE = 0.3  # of the time limit; results change little between a fifth and a third

# On a tiny plant the evolution soon has all that its balancer can see, so own times are worth most of the search.
TINY_PLANT = 8  # processes
TINY_SHARE = 0.75
TINY_PATIENCE = 10  # times the seconds that are otherwise ample

# Where a plant is planned again, the result comes from here far more often than from the evolution.
REPLANNING_SHARE = 0.6
REPLANNING_PATIENCE = 5
REPLANNING_EFFORT = 1000  # as there is little to change, more rounds gain more than longer ones
MOST_STALLED = 20  # rounds in a row. It then ends, since the charge for changes keeps it from meeting the bound

# Without a clock it takes a few seconds at most.
MOST_ROUNDS = 50
MOST_MOVES = 500_000  # in all rounds together, and so many more for each process:
MOST_EFFORT = 500
LEAST_EFFORT = 100  # of a round

# Where set-ups take time, a last short annealing takes out those that are needless.
TIDYING_EFFORT = 300
FEWEST_TIDYING_MOVES, MOST_TIDYING_MOVES = 5000, 100_000
TIDYING_SECONDS = 1e-3  # are kept back for each process,
TIDYING_SHARE = 0.15  # but no more than this part of the re-balance

# A schedule that is longer now may end up the shortest. So the first rounds are trials, and half drop out in each.
CONTENDERS = 4
MOST_TRIAL_MOVES = 600_000  # of all its lanes together
IDLE_SAVED = 0.4  # of a schedule's idle time, roughly, by the whole re-balance


def seconds_wanted(problem: Problem, cores: int) -> float:
    if not _has_loads_to_balance(problem):
        return 0.0
    seconds = (LEAST_SECONDS + SECONDS_PER_PROCESS * len(problem.processes)) / cores
    if has_patterns(problem):
        return seconds * AFTER_PATTERNS
    return seconds * ON_TRUE_TIMES if problem.shop and not has_own_times(problem) else seconds


def seconds_kept_back(problem: Problem, cores: int, limit: float) -> float:
    """Returns the part of a search's time limit that goes to the re-balance."""
    wanted = seconds_wanted(problem, cores)
    if problem.earlier:
        return min(REPLANNING_PATIENCE * wanted, REPLANNING_SHARE * limit)
    if wanted and len(problem.processes) <= TINY_PLANT and has_own_times(problem):
        return min(TINY_PATIENCE * wanted, TINY_SHARE * limit)
    return min(wanted, MOST_SHARE * limit)


def affordable(problem: Problem, efforts: Iterable[float]) -> list[float]:
    """Returns efforts for the rounds of a re-balance that no clock ends: these, as far as its moves go."""
    left = MOST_EFFORT + MOST_MOVES / len(problem.processes)
    rounds = []
    for effort in itertools.islice(efforts, MOST_ROUNDS):
        rounds.append(min(max(effort, LEAST_EFFORT), EFFORT, left))
        if (left := left - rounds[-1]) < LEAST_EFFORT:
            break
    return rounds


@dataclass(frozen=True, kw_only=True)
class Rebalancing:
    problem: Problem
    bound: Cost  # it ends there
    efforts: Sequence[float] | None  # by round. Without them it goes on until the deadline
    deadline: Deadline
    cores: int
    seed: int
    splitting: bool
    on_round: Callable[[Schedule], None] = lambda _: None  # gets the best schedule so far

    def __call__(self, schedules: Sequence[Schedule]) -> Schedule:
        """Returns a schedule that costs no more than any of these."""
        rank = partial(rank_and_set_up_time, self.problem)
        best = min(schedules, key=rank)
        if self._rank(best) > self.bound and _has_loads_to_balance(self.problem):
            best = self._resplit(best)
            deadline = Deadline(self.deadline.moment - max(RESPLIT_SECONDS, self._overhead(best)))
            deadline.moment -= min(self._seconds_for_tidying(best), TIDYING_SHARE * deadline.left)
            if self._can_anneal(best, deadline):
                best = self._resplit(self._after_rounds(best, schedules, deadline))
        best = min(best, self._tidied(best), key=rank)
        merged = with_set_ups(self.problem, without_needless_splits(self.problem, best))
        return min(merged, best, key=rank)

    def _tidied(self, schedule: Schedule) -> Schedule:
        """No other step minds a needless set-up on a unit that has time to spare."""
        deadline = Deadline(self.deadline.moment - self._overhead(schedule))
        if not (self._seconds_for_tidying(schedule) and self._can_anneal(schedule, deadline)):
            return schedule
        problem = self._restated
        annealing = Annealing(problem, genome_of(problem, schedule), BUILT_IN["lpt-split-plus"], deadline, self.seed)
        moves = min(max(TIDYING_EFFORT * len(problem.processes), FEWEST_TIDYING_MOVES), MOST_TIDYING_MOVES)
        tidy = annealing.tidy(moves, splitting=self.splitting)
        return carried_schedule(problem, tidy.without_empty_variants().sections())

    def _seconds_for_tidying(self, schedule: Schedule) -> float:
        if not (self.problem.fixtures and _has_loads_to_balance(self.problem)):
            return 0.0
        return TIDYING_SECONDS * len(self.problem.processes) + 2 * self._overhead(schedule)

    def _overhead(self, schedule: Schedule) -> float:
        """Returns the seconds to set a round up, and again to take in its results."""
        for_set_ups = seconds_for_set_ups(self.problem, len(schedule))
        return OVERHEAD_PER_STEP * len(self.problem.steps) + self.cores * for_set_ups

    def _after_rounds(self, best: Schedule, others: Sequence[Schedule], deadline: Deadline) -> Schedule:
        overhead = self._overhead(best)
        rng = random.Random(self.seed)
        lanes = COUNTED_LANES if self.efforts else self.cores
        contenders = self._contenders(best, others)
        stalled = 0
        with threads(self.cores, deadline) as pool:
            for effort in self.efforts or itertools.repeat(REPLANNING_EFFORT if self.problem.earlier else EFFORT):
                before = self._rank(best)
                if (
                    before <= self.bound
                    or deadline.left <= overhead
                    or (self.problem.earlier and stalled > MOST_STALLED)
                ):
                    break
                round_ = Round(self._restated, pool, deadline, rng, self.splitting, effort, stalled)
                excerpts = 1 if self.problem.order_matters or self.problem.earlier else min(lanes, len(best) // 2)
                if len(contenders) > 1:
                    contenders = self._winners(round_, contenders)
                    best = contenders[0]
                elif excerpts > 1 and (len(self.problem.processes) > DIVIDED_BEYOND or rng.random() < 1 / 2):
                    best = round_.divided(best, excerpts, lanes)
                else:
                    starts = [best, best, *others] if stalled >= EXPLORING_AFTER else [best]
                    best = min(*round_.each(rng.choices(starts, k=lanes)), best, key=self._rank)
                stalled = 0 if _has_gained(before, self._rank(best)) else stalled + 1
                self.on_round(best)
        return best

    def _contenders(self, best: Schedule, others: Sequence[Schedule]) -> list[Schedule]:
        """Returns the best and its likeliest rivals. A large plant has time for just one, with fewer variants."""
        by_rank = {self._rank(other): other for other in others}
        del by_rank[min(by_rank)]  # which the best has come from
        rivals = sorted(by_rank.values(), key=self._outlook)
        if len(self.problem.processes) > DIVIDED_BEYOND and not self.problem.earlier:
            rivals = [it for it in rivals[:1] if len(it) < len(best) and self._outlook(it) < self._outlook(best)]
        return [best, *rivals][:CONTENDERS]

    def _winners(self, round_: Round, contenders: list[Schedule]) -> list[Schedule]:
        """Runs a trial, and returns the better half, the best first."""
        most = MOST_TRIAL_MOVES / len(contenders) / len(self.problem.processes)
        results = round_._replace(effort=min(round_.effort, most)).each(contenders)
        return sorted(results, key=self._rank)[: len(contenders) // 2]

    def _can_anneal(self, schedule: Schedule, deadline: Deadline) -> bool:
        if deadline.left <= self._overhead(schedule):
            return False
        sections = len(schedule) * max(map(len, schedule))
        return can_be_restated(self.problem) and fits_in_memory(self._restated, sections)

    def _resplit(self, schedule: Schedule) -> Schedule:
        return resplit(self.problem, schedule, self.deadline) if self.splitting else schedule

    def _rank(self, schedule: Schedule) -> Cost:
        return rank_of(self.problem, schedule)

    def _outlook(self, schedule: Schedule) -> tuple[int, float]:
        """Estimates the cost after the re-balance, which saves idle time but seldom a changeover."""
        lateness, total = self._rank(schedule)
        return lateness, total - IDLE_SAVED * (total - self.problem.total_if_level(len(schedule)))

    @cached_property
    def _restated(self) -> Problem:
        return on_true_times(self.problem)


def _has_gained(before: Cost, after: Cost) -> bool:
    return any(new < old and old - new >= STALLED_BELOW * old for old, new in zip(before, after, strict=True))


def _has_loads_to_balance(problem: Problem) -> bool:
    return problem.units > 1 and problem.mean_load > 0
