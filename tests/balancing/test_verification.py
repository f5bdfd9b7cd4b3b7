import subprocess
from functools import partial

import numpy as np
import pytest
from support import posix_only, run, section_of

import kwg
from kwg.balancing.balancers import BUILT_IN


@pytest.mark.parametrize(
    ("answer", "rule"),
    [
        (None, "shape"),
        ([[4], [1, 1]], "shape"),
        (np.zeros((2, 3), int), "shape (2, 2)"),
        ([[3.5, 0.5], [0, 2]], "whole numbers"),
        ([[np.nan, 0], [0, 2]], "whole numbers"),
        ([["4", "0"], ["0", "2"]], "whole numbers"),
        ([[5, -1], [0, 2]], "negative"),
        ([[3, 0], [0, 2]], "the sum for operation 0 is 3"),
        ([[np.inf, 0], [0, 2]], "the sum for operation 0"),
        (np.array([[2**63, 2**63 + 4], [0, 2]], np.uint64), "the sum for operation 0"),
        ([[2, 2], [0, 2]], "unit 1 holds 2 operation types"),
    ],
)
def test_a_wrong_answer_names_the_balancer_and_the_rule(answer, rule):
    def wrong(times, quantities, slots):
        return answer

    with pytest.raises(kwg.BalancerError) as raised:
        kwg.balance(section_of([(1, 4), (3, 2)], [2, 1]), wrong)
    assert "balancer wrong broke a rule" in str(raised.value)
    assert rule in str(raised.value)
    assert [(o.time, o.quantity) for o in kwg.read_section(raised.value.path).operations] == [(1, 4), (3, 2)]


def test_a_balancer_may_change_its_arguments_and_answer_in_floats():
    def careless(times, quantities, slots):
        answer = np.diag(quantities).astype(float)
        times[:] = quantities[:] = 0
        return answer

    assert kwg.balance(section_of([(1, 4), (3, 2)], [1, 1]), careless).load == 6


class Rule:
    def __call__(self, *section):
        return None

    def method(self, *section):
        return None


def nothing(*section, option=None):
    return None


@pytest.mark.parametrize("balancer", [partial(nothing, option=1), Rule(), Rule().method, lambda *_: None])
def test_what_no_command_can_name_is_replayed_in_python(balancer):
    with pytest.raises(kwg.BalancerError) as first:
        kwg.balance(section_of([(1, 4), (3, 2)], [2, 1]), balancer)
    with pytest.raises(kwg.BalancerError) as again:
        eval(str(first.value).partition("with the same balancer: ")[2])
    assert again.value.section == first.value.section


@posix_only
def test_the_command_to_replay_survives_a_shell(here):
    (here / "my $rules").mkdir()
    (here / "my $rules/a.py").write_text("def f(*section): return None")
    with pytest.raises(kwg.BalancerError) as raised:
        kwg.balance(section_of([(1, 4)], [1]), "my $rules/a.py:f")
    command = str(raised.value).partition("Replay it with: kwg ")[2]
    words = subprocess.check_output(["sh", "-c", f"printf '%s\\n' {command}"], text=True).splitlines()
    assert "a.py:f broke a rule" in run(*words, status=1).stderr


@pytest.mark.parametrize(
    "section",
    [([1, 1], [1, 1], [1]), ([1], [0], [1]), ([-1], [1], [1]), ([1.5], [1], [1]), ([1], [1], []), ([2**62], [2], [1])],
)
def test_no_kernel_sees_an_infeasible_section(section):
    with pytest.raises(kwg.InputError):
        BUILT_IN["lpt"](*section)
