"""The `thorough` balancer: rounds of partitioning into groups and polishing, from fixed seeds."""

import gc
from functools import cache

import numpy as np

from kwg.balancing.bounds import section_lower_bound
from kwg.balancing.lpt_split_plus.balancer import lpt_split_plus
from kwg.balancing.thorough.groups import anneal_groups, any_groups
from kwg.balancing.thorough.polish import polish
from kwg.balancing.workspace import answer_in, answer_of, memory_with, read_answer
from kwg.jit.arrays import Ints
from kwg.jit.rng import Rng, new_rng

ROUNDS = 6  # three new shapes, each followed by a refinement

# Moves in one round. Up to 40 units all rounds together take tens of milliseconds; beyond, effort grows with size.
MOVES_PER_MEMBER = 4000  # at most, for each operation and unit: a tiny section has few loadings to try
USUAL_MOVES = 96_000  # what that time allows
MOVES_PER_UNIT = 2400  # the same at 40 units
MOST_MOVES = 600_000  # keeps a thousand units to a few seconds
MOVE_SLOTS = 12  # a move scans two units' slots, and at twice so many operations on each it costs double
GROUPED_SAVING = 3  # polishing gets a third of the moves after a partition, which has had its own

# Where polishing starts, and ends. A temperature is a load; it is never quite 0, since loads are whole ticks.
REFINING = 0.2  # of the gap to the bound, which is the scale of what is left to gain
AFTER_GROUPING = 0.02  # of that gap: cool enough to keep the groups
RESHAPING = 0.01  # of the load, halved in the first round and doubled in the last: hot enough to leave the shape
LEAST_HOT, LEAST_COLD = 1.0, 0.2  # ticks added to each, so that a gap of a few ticks is still annealed
COOLED_BY = 50  # by then hardly a worse trade is accepted

# The same for partitioning, as a share of the mean load. Its cost is a square, so these are squared too.
GROUPS_HOT, GROUPS_COLD = 0.1, 0.002


def thorough(times: Ints, quantities: Ints, slots: Ints) -> Ints:
    compile_thorough()
    slots = np.minimum(slots, len(times))
    bound, rng = section_lower_bound(times, quantities, slots), new_rng(0)
    moves = _moves(len(times), len(slots))
    groups = len(slots) - (int(slots.sum()) - len(times))
    best, memory = answer_of(lpt_split_plus, times, quantities, slots), memory_with(times, quantities, slots)
    for turn in range(ROUNDS):
        best_load = int((times @ best).max())
        if best_load == bound:
            break
        # Even rounds try another shape, and odd ones only refine.
        start, temperature, left = best, REFINING * (best_load - bound), moves
        if turn % 2 == 0 and groups > 1:
            start, left = _in_groups(times, quantities, slots, groups, moves, rng), moves // GROUPED_SAVING
            temperature = AFTER_GROUPING * (best_load - bound)
        elif turn % 2 == 0:
            temperature = RESHAPING * best_load * 2 ** (turn // 2 - 1)
        read_answer(memory, start)
        polish(memory, best_load, bound, temperature + LEAST_HOT, LEAST_COLD + temperature / COOLED_BY, left, rng)
        best = min(best, answer_in(memory), key=lambda answer: (times @ answer).max())
    return best


def _moves(operations: int, units: int) -> int:
    moves = min(MOVES_PER_MEMBER * (operations + units), max(USUAL_MOVES, min(MOVES_PER_UNIT * units, MOST_MOVES)))
    return moves * MOVE_SLOTS // (MOVE_SLOTS + operations // units // 2)


def _in_groups(times: Ints, quantities: Ints, slots: Ints, count: int, moves: int, rng: Rng) -> Ints:
    """Partitions the section, and balances each group alone."""
    work = times * quantities
    groups, mean = any_groups(work, slots, count), work.sum() / len(slots)
    anneal_groups(groups, mean, (GROUPS_HOT * mean) ** 2, (GROUPS_COLD * mean) ** 2, moves, rng)
    answer = np.zeros((len(times), len(slots)), np.int64)
    for group in range(count):
        operations, units = (np.flatnonzero(part == group) for part in np.split(groups.best, [len(times)]))
        if len(units) == 1:
            answer[operations, units[0]] = quantities[operations]
        elif len(operations):
            part = answer_of(lpt_split_plus, times[operations], quantities[operations], slots[units])
            answer[np.ix_(operations, units)] = part
    return answer


@cache
def compile_thorough() -> None:
    """Compiles its kernels, or reads them from the cache."""
    one = np.ones(1, np.int64)
    memory, answer = memory_with(one, one, one), answer_of(lpt_split_plus, one, one, one)
    read_answer(memory, answer)
    polish(memory, 1, 1, 1.0, 1.0, 1, new_rng(0))
    anneal_groups(any_groups(one, one, 1), 1.0, 1.0, 1.0, 1, new_rng(0))
    gc.collect()  # loading makes a full collection due, which would else stall some later section for 80 ms
