"""The `thorough` balancer: rounds of partitioning into groups and polishing, from fixed seeds."""

import gc
from functools import cache

import numpy as np

from kwg.balancing.bounds import lower_bound
from kwg.balancing.lpt_split_plus.balancer import lpt_split_plus
from kwg.balancing.thorough.groups import anneal_groups, any_groups
from kwg.balancing.thorough.polish import polish
from kwg.balancing.workspace import answer_in, answer_of, memory_with, read_answer
from kwg.jit.arrays import Ints
from kwg.jit.rng import Rng, new_rng

ROUNDS = 6


def thorough(times: Ints, quantities: Ints, slots: Ints) -> Ints:
    load_kernels()
    slots = np.minimum(slots, len(times))
    bound, rng = lower_bound(times, quantities, slots), new_rng(0)
    moves = _moves(len(times), len(slots))
    groups = len(slots) - (int(slots.sum()) - len(times))
    best, memory = answer_of(lpt_split_plus, times, quantities, slots), memory_with(times, quantities, slots)
    for turn in range(ROUNDS):
        record = int((times @ best).max())
        if record == bound:
            break
        # Even rounds try another shape. Odd ones only refine, at the scale of what is left to gain.
        start, temperature, left = best, 0.2 * (record - bound), moves
        if turn % 2 == 0 and groups > 1:
            start, left = _in_groups(times, quantities, slots, groups, moves, rng), moves // 3
            temperature = 0.02 * (record - bound)
        elif turn % 2 == 0:
            temperature = 0.01 * record * 2 ** (turn // 2 - 1)
        read_answer(memory, start)
        polish(memory, record, bound, temperature + 1.0, 0.2 + temperature / 50, left, rng)
        best = min(best, answer_in(memory), key=lambda answer: (times @ answer).max())
    return best


def _moves(operations: int, units: int) -> int:
    """For one round. Up to 40 units all rounds together take tens of milliseconds; beyond, effort grows with size."""
    moves = min(4000 * (operations + units), max(96_000, min(2400 * units, 600_000)))
    return moves * 12 // (12 + operations // units // 2)  # a move scans the slots of two units


def _in_groups(times: Ints, quantities: Ints, slots: Ints, count: int, moves: int, rng: Rng) -> Ints:
    """Partitions the section, and balances each group alone."""
    work = times * quantities
    groups, mean = any_groups(work, slots, count), work.sum() / len(slots)
    anneal_groups(groups, mean, (0.1 * mean) ** 2, (0.002 * mean) ** 2, moves, rng)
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
def load_kernels() -> None:
    one = np.ones(1, np.int64)
    memory, answer = memory_with(one, one, one), answer_of(lpt_split_plus, one, one, one)
    read_answer(memory, answer)
    polish(memory, 1, 1, 1.0, 1.0, 1, new_rng(0))
    anneal_groups(any_groups(one, one, 1), 1.0, 1.0, 1.0, 1, new_rng(0))
    gc.collect()  # loading makes a full collection due, which would else stall some later section for 80 ms
