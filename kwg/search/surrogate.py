"""A slow balancer cannot be asked about millions of moves. A compiled one, its surrogate, steers the annealing instead.

The balancer itself then evaluates the state that the annealing ends with, and only that counts as fitness. Where no
surrogate is like it, the balancer also steers some annealings, which are short.
"""

import math
import statistics
import time
from functools import partial
from itertools import islice
from typing import NamedTuple

from kwg.balancing.balancers import BUILT_IN, COMPILED, STRONGEST_COMPILED, Balancer, PluggedIn, is_instant
from kwg.parallel.batch import Pool
from kwg.parallel.deadline import Deadline
from kwg.search.forms.balanced import BalancedSection, Schedule
from kwg.search.forms.genome import Genome, Section
from kwg.search.forms.problem import Problem
from kwg.search.forms.schedule import balance_again, balance_section, shares_of
from kwg.search.forms.set_ups import with_set_ups
from kwg.search.parameters import NONE, Parameters

PROBES = 4  # of first fit's sections, which a plug-in also gets half emptied: only spare slots show if it splits
COMPARED = 12  # sections in all; more would hardly change which built-in a plug-in is most like
CHUNKS_PER_WORKER = 2  # few, since each task carries the whole problem
FIRST_CALL_SECONDS = 0.005  # less than any import or compilation
# A Numba plug-in is slow if balancing and dispatching a section takes so much longer than with the default balancer.
SLOW_FACTOR, SLOW_SECONDS = 2, 2e-4

ALIKE_WITHIN = 0.02  # of a section's load, on average: about what a search has left to gain once it is cool
# An annealing that the balancer steers takes about twice as long as one that the surrogate does.
OWN_CALL_SECONDS = 1e-5  # so at this cost of a call it would get all the usual moves
USUAL_OWN_FRACTION = 0.05  # for plain Python, and wherever the clock must have no say
LEAST_OWN_FRACTION = 0.002  # with fewer moves, it would do no more than evaluate its start


class Steering(NamedTuple):
    """Says who steers the annealing. Without a surrogate, the balancer judges every state."""

    surrogate: Balancer | None = None
    section_seconds: float = 0.0  # that the balancer takes, where it has one
    own_fraction: float = 0.0  # of the usual moves, for an annealing that the balancer steers; 0 if there are none

    def seconds_to_judge(self, genome: Genome) -> float:
        return self.section_seconds * genome.busy_sections

    def recorded(self, balancer: Balancer) -> dict[str, str]:
        """Returns what a plan's parameters say of the balancer and its surrogate."""
        if self.surrogate:
            return balancer.recorded | {"surrogate": self.surrogate.name}
        return balancer.recorded | ({} if is_instant(balancer) else {"surrogate": NONE})


class _Timed(NamedTuple):
    section: BalancedSection
    seconds: float


def named_steering(parameters: Parameters) -> Steering:
    return Steering(BUILT_IN.get(parameters.surrogate or NONE))


def try_out(
    problem: Problem, first_fit: Genome, balancer: Balancer, parameters: Parameters, pool: Pool, deadline: Deadline
) -> tuple[Schedule, Steering] | None:
    """Has a balancer that is not instant evaluate first fit, and learns how to steer. None if time ran out."""
    sections = [section for variant in first_fit.sections() for section in variant]
    unknown = isinstance(balancer, PluggedIn) and parameters.surrogate != NONE
    given = [*(_probes(sections) if unknown else []), *sections]
    size = math.ceil(len(given) / (CHUNKS_PER_WORKER * pool.workers))
    chunks = [given[at : at + size] for at in range(0, len(given), size)]
    done = dict(pool.map(partial(_timed_sections, problem, balancer, parameters, deadline), chunks))
    timed = [section for number in sorted(done) for section in done[number]]
    if len(timed) < len(given):
        return None
    balanced = [result.section for result in timed[-len(sections) :]]
    width = first_fit.sections_per_variant
    schedule = with_set_ups(problem, [balanced[at : at + width] for at in range(0, len(balanced), width)])
    return schedule, _steering(problem, balancer, parameters, [result for result in timed if result.section.plans])


def _steering(problem: Problem, balancer: Balancer, parameters: Parameters, timed: list[_Timed]) -> Steering:
    if (surrogate := _surrogate(problem, balancer, parameters, timed[:COMPARED])) is None:
        return Steering()
    mean = statistics.fmean(result.seconds for result in timed)
    compared = [result.section for result in timed[:COMPARED]]
    if not isinstance(balancer, PluggedIn) or _distance(problem, compared, surrogate)[0] <= ALIKE_WITHIN:
        return Steering(surrogate, mean)
    fraction = OWN_CALL_SECONDS / max(mean, OWN_CALL_SECONDS) if parameters.timed else USUAL_OWN_FRACTION
    return Steering(surrogate, mean, fraction if fraction >= LEAST_OWN_FRACTION else 0.0)


def _probes(sections: list[Section]) -> list[Section]:
    divisible = [section for section in sections if len(section.kinds) > 1 and len(section.plans) > 1]
    return [s._replace(plans=dict(islice(s.plans.items(), len(s.plans) // 2))) for s in divisible[:PROBES]]


def _timed_sections(
    problem: Problem, balancer: Balancer, parameters: Parameters, deadline: Deadline, sections: list[Section]
) -> list[_Timed]:
    """A plug-in's first call in a worker may import or compile, so a long one is timed again.

    Without a time limit it is not, or the clock would decide which random numbers the plug-in draws later.
    """
    timed = [_timed(problem, balancer, section) for section in sections if not deadline.overdue]
    if math.isinf(parameters.seconds):
        return timed
    first = next((at for at, result in enumerate(timed) if result.seconds > FIRST_CALL_SECONDS), None)
    if first is not None and isinstance(balancer, PluggedIn) and timed[first].seconds < deadline.left:
        timed[first] = timed[first]._replace(seconds=_timed(problem, balancer, sections[first]).seconds)
    return timed


def _timed(problem: Problem, balancer: Balancer, section: Section) -> _Timed:
    started = time.perf_counter()
    return _Timed(balance_section(problem, balancer, *section), time.perf_counter() - started)


def _surrogate(problem: Problem, balancer: Balancer, parameters: Parameters, timed: list[_Timed]) -> Balancer | None:
    strongest = BUILT_IN[STRONGEST_COMPILED]
    if parameters.surrogate is not None:
        return named_steering(parameters).surrogate
    if not isinstance(balancer, PluggedIn):
        return strongest
    if balancer.adapted_for and not (parameters.timed and _is_slow(problem, strongest, timed)):
        return None
    sections = [result.section for result in timed]
    return min((BUILT_IN[name] for name in reversed(COMPILED)), key=partial(_distance, problem, sections))


def _is_slow(problem: Problem, ours: Balancer, timed: list[_Timed]) -> bool:
    """Tells whether a plug-in is slow on most sections. Any one call may have been held up."""
    usual = (_timed(problem, ours, Section(s.kinds, s.plans, shares_of(problem, s))).seconds for s, _ in timed)
    excess = (result.seconds - SLOW_FACTOR * seconds for result, seconds in zip(timed, usual, strict=True))
    return statistics.median_low(excess) > SLOW_SECONDS


def _distance(problem: Problem, sections: list[BalancedSection], ours: Balancer) -> tuple[float, int]:
    """Measures how far these loads lie from ours: first the sections', which is what counts, and then all units'."""
    pairs = [(section, balance_again(problem, ours, section)) for section in sections]
    units = (pair for a, b in pairs for pair in zip(sorted(a.loads), sorted(b.loads), strict=True))
    return statistics.fmean(abs(a.load - b.load) / max(a.load, 1) for a, b in pairs), sum(abs(a - b) for a, b in units)
