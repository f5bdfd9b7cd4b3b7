"""The `thorough` balancer: rounds of partitioning into blocks and polishing, from fixed seeds."""

import gc

import numpy as np

from kwg.balancing.bounds import plain_lower_bound
from kwg.balancing.lpt_split_plus.balancer import lpt_split_plus
from kwg.balancing.thorough.blocks import anneal_blocks, any_blocks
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
PARTITION_SAVING = 3  # polishing gets a third of the moves after a partition, which has had its own

# Where polishing starts, and ends. A temperature is a load; it is never quite 0, since loads are whole ticks.
REFINING = 0.2  # of the gap to the bound, which is the scale of what is left to gain
AFTER_PARTITION = 0.02  # of that gap: cool enough to keep the blocks
RESHAPING = 0.01  # of the load, halved in the first round and doubled in the last: hot enough to leave the shape
LEAST_HOT, LEAST_COLD = 1.0, 0.2  # ticks added to each, so that a gap of a few ticks is still annealed
COOLED_BY = 50  # by then hardly a worse trade is accepted

# The same for partitioning, as a fraction of the mean load. Its cost is a square, so these are squared too.
BLOCKS_HOT, BLOCKS_COLD = 0.1, 0.002


def thorough(times: Ints, quantities: Ints, slots: Ints) -> Ints:
    slots = np.minimum(slots, len(times))
    bound = plain_lower_bound(times, quantities, slots)
    rng = new_rng(0)
    moves = _moves(len(times), len(slots))
    blocks = len(slots) - (int(slots.sum()) - len(times))
    best = answer_of(lpt_split_plus, times, quantities, slots)
    memory = memory_with(times, quantities, slots)
    for turn in range(ROUNDS):
        best_load = int((times @ best).max())
        if best_load == bound:
            break
        # Even rounds try another shape, and odd ones only refine.
        start = best
        temperature = REFINING * (best_load - bound)
        left = moves
        if turn % 2 == 0 and blocks > 1:
            start = _in_blocks(times, quantities, slots, blocks, moves, rng)
            left = moves // PARTITION_SAVING
            temperature = AFTER_PARTITION * (best_load - bound)
        elif turn % 2 == 0:
            temperature = RESHAPING * best_load * 2 ** (turn // 2 - 1)
        read_answer(memory, start)
        polish(memory, best_load, bound, temperature + LEAST_HOT, LEAST_COLD + temperature / COOLED_BY, left, rng)
        best = min(best, answer_in(memory), key=lambda answer: (times @ answer).max())
    return best


def _moves(operations: int, units: int) -> int:
    moves = min(MOVES_PER_MEMBER * (operations + units), max(USUAL_MOVES, min(MOVES_PER_UNIT * units, MOST_MOVES)))
    return moves * MOVE_SLOTS // (MOVE_SLOTS + operations // units // 2)


def _in_blocks(times: Ints, quantities: Ints, slots: Ints, count: int, moves: int, rng: Rng) -> Ints:
    """Partitions the section, and balances each block alone."""
    work = times * quantities
    blocks = any_blocks(work, slots, count)
    mean = work.sum() / len(slots)
    anneal_blocks(blocks, mean, (BLOCKS_HOT * mean) ** 2, (BLOCKS_COLD * mean) ** 2, moves, rng)
    answer = np.zeros((len(times), len(slots)), np.int64)
    for block in range(count):
        operations, units = (np.flatnonzero(part == block) for part in np.split(blocks.best, [len(times)]))
        if len(units) == 1:
            answer[operations, units[0]] = quantities[operations]
        elif len(operations):
            part = answer_of(lpt_split_plus, times[operations], quantities[operations], slots[units])
            answer[np.ix_(operations, units)] = part
    return answer


def load_thorough() -> None:
    """Calls each kernel of `thorough` once, which compiles it or reads it from the cache."""
    one = np.ones(1, np.int64)
    memory = memory_with(one, one, one)
    answer = answer_of(lpt_split_plus, one, one, one)
    read_answer(memory, answer)
    polish(memory, 1, 1, 1.0, 1.0, 1, new_rng(0))
    anneal_blocks(any_blocks(one, one, 1), 1.0, 1.0, 1.0, 1, new_rng(0))
    gc.collect()  # loading makes a full collection due, which would else stall some later section for 80 ms
