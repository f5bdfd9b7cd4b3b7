from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from kwg.search.forms.dispatch import StepQuantity, dispatch


def test_executions_fill_the_shares_that_the_balancer_meant():
    steps = [StepQuantity(time=5, step=0, executions=3), StepQuantity(time=2, step=1, executions=4)]
    assert dispatch([steps], [{0: 12, 1: 11}], 2) == ([{0: 2, 1: 1}, {0: 1, 1: 3}], [12, 11])


def test_a_trade_evens_out_the_rounding():
    # Dealt in turn, 5 + 4 and 4 + 3 + ... overshoot; only 5 + 3 + 3 beside 4 + 4 + 3 is level.
    steps = [StepQuantity(5, 0, 1), StepQuantity(4, 1, 2), StepQuantity(3, 2, 3)]
    assert dispatch([steps], [{0: 11, 1: 11}], 2)[1] == [11, 11]


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(1, 50)), min_size=1, max_size=5), st.floats(0, 1))
def test_every_execution_is_done_once_on_a_unit_that_is_set_up(pairs, share):
    steps = [StepQuantity(time, step, executions) for step, (time, executions) in enumerate(pairs)]
    total = sum(time * executions for time, executions in pairs)
    work, loads = dispatch([steps], [{0: int(total * share), 2: total - int(total * share)}], 3)
    assert not work[1]
    assert Counter(work[0]) + Counter(work[2]) == {step.step: step.executions for step in steps}
    assert loads == [sum(pairs[step][0] * n for step, n in unit.items()) for unit in work]


def test_a_trade_counts_what_an_execution_takes_on_the_slower_unit():
    # Dealt in turn, unit 0 gets all 24. After one trade unit 1 looks 8 behind, but another would take it 12.
    assert dispatch([[StepQuantity(4, 0, 6, [1, 3])]], [{0: 23, 1: 1}], 2)[1] == [20, 12]
