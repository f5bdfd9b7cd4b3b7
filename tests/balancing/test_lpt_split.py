import numpy as np
import pytest
from hypothesis import given, settings
from support import section_of, sections
from truths import lpt_split_by_the_book

import kwg
from kwg.balancing import lpt_split as rules
from kwg.balancing.trace import trace
from kwg.balancing.workspace import memory_with, read_answer


def shares(operations, slots, balancer="lpt-split"):
    result = kwg.balance(section_of(operations, slots), balancer)
    return [{ord(share.operation) - 97: share.quantity for share in unit.work} for unit in result.units]


def test_phase_1_passes_over_a_full_unit_and_breaks_ties_by_index():
    assert shares([(1, 3), (1, 5), (1, 5), (1, 4)], [1, 3], "lpt") == [{1: 5}, {2: 5, 3: 4, 0: 3}]


# Times, slots, each unit's executions, and the move: rule, top, x, operation, quantity.
BRANCHES = {
    # Loads 12 and 4: both 4s on top are half the gap, and the one that x has wins over the lower index.
    "4, shared": ([1, 1, 1], [3, 2], [[4, 4, 4], [0, 4, 0]], (rules.EXACTLY_HALF_SHARED, 0, 1, 1, 4)),
    # Loads 16 and 10: 3 is half the gap, and wins over splitting the 10.
    "4, free slot": ([5, 3, 3], [3, 2], [[2, 1, 1], [2, 0, 0]], (rules.EXACTLY_HALF, 0, 1, 1, 1)),
    # Loads 18 and 0: the 10 is split; the least z with 2z > 9 is 5, which is all of it.
    "5, largest load": ([1, 2], [2, 1], [[8, 5], [0, 0]], (rules.ABOVE_HALF, 0, 1, 1, 5)),
    # Loads 1 and 3: z = 2 would only swap the loads.
    "5, guard": ([1], [1, 1], [[1], [3]], (rules.ABOVE_HALF, 1, 0, 0, 1)),
    # Loads 15 and 9: one execution of 10 passes the gap, so the guard leaves 0 and the 5 is tried.
    "5, try the next": ([10, 1, 9], [2, 2], [[1, 5, 0], [0, 0, 1]], (rules.ABOVE_HALF, 0, 1, 1, 4)),
    # Loads 9 and 0: no load reaches 4.5, so the 4 moves whole.
    "6": ([1, 1, 1], [3, 1], [[2, 4, 3], [0, 0, 0]], (rules.BELOW_HALF, 0, 1, 1, 4)),
    # Loads 14, 10 and 11: only the 10 is open to unit 1 and too long for the gap, so unit 2 is tried.
    "7": ([10, 1, 11], [2, 1, 2], [[1, 4, 0], [1, 0, 0], [0, 0, 1]], (rules.ABOVE_HALF, 0, 2, 1, 2)),
    "2, no slot": ([1, 1], [1, 1], [[9, 0], [0, 2]], (rules.NO_MOVE,)),
    "2, too near": ([2], [1, 1], [[3], [2]], (rules.NO_MOVE,)),
}


@pytest.mark.parametrize(("times", "slots", "by_unit", "move"), BRANCHES.values(), ids=BRANCHES)
def test_each_step_of_phase_2_on_a_worked_section(times, slots, by_unit, move):
    answer = np.array(by_unit).T.copy()
    memory = memory_with(np.array(times), answer.sum(axis=1), np.array(slots))
    read_answer(memory, answer)
    assert rules.single_move(memory)[: len(move)] == move


def test_it_ends_where_the_printed_rule_does_not():
    assert shares([(1, 4)], [1, 1]) == [{0: 2}, {0: 2}]


def test_the_trace_tells_each_move_with_its_equations():
    lines = list(trace(section_of([(1, 4)], [1, 1]), splitting=True))
    assert (
        "Move 3 of a from 0 (4) to 1 (0), gap 4 (13): the fewest executions that pass half the gap (17, 18)" in lines[3]
    )
    assert "Move 1 of a from 1 (3) to 0 (1)" in lines[4]
    assert "by the guard" in lines[4]


@settings(max_examples=400)
@given(sections())
def test_the_kernel_does_what_the_text_says(section):
    assert shares(*section) == lpt_split_by_the_book(*section)
