"""Gives the variants of a genome a better order, where set-ups take time. Each unit's work stays as it is."""

import math
import time

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from kwg.parallel.deadline import Deadline
from kwg.search.construction.matching import pools_of, rematched
from kwg.search.construction.sequencing import FEWEST_WORDS, OrderState, anneal_order, new_state
from kwg.search.forms.genome import Genome, Section
from kwg.search.forms.holdings import Held, Itinerary
from kwg.search.forms.problem import Problem

MOST_VARIANTS = 3000  # for which the table of all pairs is made

# In the time that one slot takes to set up. Orders settle within a narrow band.
COOLEST_START, HOTTEST_START, COLD = 0.35, 0.55, 0.2
MOST_LOST = 3.0  # between neighbours; a move that loses more is hardly ever accepted

MOVES = 0.02  # times the effort and the cube of the variants, since both the moves and the steps to an optimum grow
MOST_MOVES = 8000  # times the effort
COOLING_STEPS = 30  # at least; between two of them it looks at the clock
STEP_MOVES = 200_000  # at most, for one unit: about 20 ms
TIME_FRACTION = 0.3  # of what is left, at most, where an annealing has to follow


def can_be_reordered(problem: Problem, genome: Genome) -> bool:
    return problem.fixtures is not None and 1 < genome.variants <= MOST_VARIANTS


def is_job_sequencing(problem: Problem) -> bool:
    """Tells whether only the order matters: with one unit and no changeover, each process may have its own variant."""
    is_alone = problem.fixtures is not None and problem.units == 1 and problem.changeover == 0
    return is_alone and not problem.is_dated and 1 < len(problem.processes) <= MOST_VARIANTS


def has_equal_tools(problem: Problem) -> bool:
    """Then the annealing of the order counts the set-up time exactly."""
    fixtures = problem.fixtures
    return bool(fixtures and all(len(tools) == 1 for tools in fixtures.tools) and np.ptp(fixtures.times) == 0)


def one_by_one(problem: Problem, genome: Genome) -> Genome:
    """Gives each process a variant of its own on the only unit, in the order in which the genome begins them."""
    order = dict.fromkeys([*genome.plans["process"].tolist(), *range(len(problem.processes))])
    forecasts = problem.processes["forecast"].tolist()
    routings = problem.routings
    variants = [[Section([0], {p: forecasts[p]}, [(0, operation, 1) for operation in routings[p]])] for p in order]
    return Genome.of_sections(problem, variants)


def reordered(problem: Problem, genome: Genome, effort: float, deadline: Deadline, seed: int) -> Genome:
    """Returns the variants in an order that keeps at least as much. If time would run out, it cools faster.

    Where orders have dates, the order stays, and only equal units are matched anew.
    """
    if problem.is_dated:
        return rematched(problem, genome)
    state = _state_of(problem, genome, seed)
    scale = float(np.linalg.norm(state.worth))
    hot = COOLEST_START + (HOTTEST_START - COOLEST_START) * np.random.default_rng(seed).random()
    moves = int(effort * min(MOVES * genome.variants**3, MOST_MOVES) / len(state.worth))
    steps = max(COOLING_STEPS, moves * len(state.worth) // STEP_MOVES)
    seconds = deadline.left * (1 if is_job_sequencing(problem) else TIME_FRACTION)
    started = time.monotonic()
    for step in range(steps if seconds > 0 else 0):
        if (done := max(step / steps, (time.monotonic() - started) / seconds)) >= 1:
            break
        anneal_order(state, scale * hot * (COLD / hot) ** done, scale * MOST_LOST, math.ceil(moves / steps))
    return rematched(problem, genome.only(state.best[1:-1] - 1))


def _state_of(problem: Problem, genome: Genome, seed: int) -> OrderState:
    """Equal units count as one, since they can be matched anew in any order."""
    itinerary = Itinerary.of(problem, genome)
    pools = pools_of(problem)
    places = genome.variants + 2
    shared = np.zeros((places, places))
    spare = np.zeros((len(pools), places), np.int64)
    bits = []
    worths = []
    for number, pool in enumerate(pools):
        by_variant = [set[int]().union(*work) for work in zip(*(itinerary.operations[k] for k in pool), strict=True)]
        held = [Held().union(*(itinerary.today[kind] for kind in pool)), *map(itinerary.needed, by_variant), Held()]
        for kind in pool:
            spare[number, 1:-1] += [
                itinerary.slots[kind] - len(itinerary.tools_of(o, ())) for o in itinerary.operations[kind]
            ]
        cells = np.array([(place, fixture) for place, its in enumerate(held) for fixture in its], np.int64).reshape(
            -1, 2
        )
        needs = csr_array((np.ones(len(cells)), tuple(cells.T)), (places, len(itinerary.times)))
        repeated = np.flatnonzero(needs.sum(axis=0) > 1)
        needs = needs[:, repeated]
        times = np.array(itinerary.times, float)[repeated]
        shared += (needs.multiply(times) @ needs.T).toarray()
        widths = [max(1, itinerary.slots_of(fixture)) for fixture in repeated.tolist()]
        bits.append(needs.astype(np.bool_).toarray().repeat(widths, axis=1))
        worths.append(times.sum() / max(1, sum(widths)))
    return new_state(_packed(bits), spare, np.array(worths), shared, seed)


def _packed(bits: list[NDArray[np.bool_]]) -> NDArray[np.uint64]:
    width = 64 * max(FEWEST_WORDS, *(math.ceil(its.shape[1] / 64) for its in bits))
    return np.array([np.packbits(np.pad(its, [(0, 0), (0, width - its.shape[1])]), axis=1) for its in bits]).view(
        np.uint64
    )
