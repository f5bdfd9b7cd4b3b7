import math

import pytest
from genomes import problem, schedule, unrelated
from support import generated, plant_of

import kwg
from kwg.balancing.balancers import BUILT_IN
from kwg.parallel.deadline import Deadline
from kwg.search.cost import Cost, total_time
from kwg.search.finishing.rebalance import Rebalancing, affordable, seconds_kept_back
from kwg.search.finishing.rounds import Round
from kwg.search.parameters import Parameters
from kwg.search.solver import search


def rebalanced(plant, *schedules, rounds=2, until=math.inf, **options):
    defaults = {"bound": Cost(0, 0), "cores": 1, "seed": 1, "splitting": False}
    return Rebalancing(problem=plant, efforts=[300] * rounds, deadline=Deadline(until), **defaults | options)(schedules)


def test_it_uses_free_slots_and_idle_units_while_there_is_time():
    plant = problem([(100, {"a": 1}), (80, {"b": 1}), (60, {"c": 1})], dict.fromkeys("abc", 1), [2] * 4)
    before = schedule(plant, [{0: 100, 1: 80, 2: 60}], units=[[4]], balancer="lpt")
    assert [section.loads for section in rebalanced(plant, before)[0]] == [[60] * 4]
    assert rebalanced(plant, before, until=0) == rebalanced(plant, before, bound=Cost(0, 110)) == before


@pytest.mark.parametrize("balancer", ["lpt-split-plus", "thorough"])
def test_it_goes_by_the_true_times_of_steps(balancer):
    plant = plant_of([(1, {"a": {"time": 2}}), (1, {"a": {"time": 8}}), (1, {"b": 1})], {"a": 1, "b": 5}, [2, 2], 100)
    totals = [kwg.solve(plant, balancer=balancer, generations=0, rebalance=on).total_time for on in (False, True)]
    assert totals == [100 + 2 + 8, 100 + 8]


@pytest.mark.parametrize(("splitting", "total"), [(True, 120), (False, 150)])
def test_forecasts_are_split_again_only_if_splitting_is_allowed(splitting, total):
    plant = problem([(80, {"a": 1}), (100, {"b": 1}), (20, {"c": 1})], dict.fromkeys("abc", 1), [1, 1])
    before = schedule(plant, [{0: 80, 1: 50}, {1: 50, 2: 20}], units=[[2]])
    after = rebalanced(plant, before, cores=2, splitting=splitting)
    assert (total_time(plant.changeover, after) == 120) == splitting
    assert total_time(plant.changeover, after) <= total


def test_a_longer_schedule_of_fewer_variants_gets_a_trial():
    plant = problem([(100, {"a": 1}), (40, {"b": 1})], dict.fromkeys("ab", 1), [2, 2], changeover=25)
    more, fewer = schedule(plant, [{0: 100}, {1: 40}], [[2]]), schedule(plant, [{0: 100, 1: 40}], [[2]], "lpt")
    assert (total_time(25, more), total_time(25, fewer)) == (120, 125)
    shown = []
    rebalanced(plant, more, fewer, rounds=1, on_round=shown.append)
    assert [total_time(25, after) for after in shown] == [95]


def test_the_first_rounds_are_trials_among_survivors_with_different_totals(monkeypatch):
    def each(round_, starts):
        trials.append([total_time(0, start) for start in starts])
        return starts

    trials = []
    monkeypatch.setattr(Round, "each", each)
    plant = problem([(100, {"a": 1}), (100, {"b": 1})], dict.fromkeys("ab", 1), [1, 1])
    splits = [90, 60, 70, 50, 60, 80]
    survivors = [schedule(plant, [{0: part, 1: 50}, {0: 100 - part, 1: 50}], [[2]]) for part in splits]
    rebalanced(plant, *survivors, rounds=3)
    assert trials == [[100, 110, 120, 130], [100, 110], [100, 100]]
    monkeypatch.setattr("kwg.search.finishing.rebalance.DIVIDED_BEYOND", 0)
    rebalanced(plant, *survivors, rounds=1)
    assert trials[3:] == [[100, 100]]


def test_once_it_has_stalled_it_tries_other_numbers_of_variants():
    plant = problem([(100, {"a": 1}), (10, {"b": 1})], dict.fromkeys("ab", 1), [1, 1], changeover=1)
    before = schedule(plant, [{0: 100, 1: 10}], [[2]])
    assert [total_time(1, rebalanced(plant, before, rounds=rounds)) for rounds in (3, 20)] == [101, 57]


def test_the_gains_of_lanes_that_divide_the_variants_add_up(monkeypatch):
    monkeypatch.setattr("kwg.search.finishing.rebalance.DIVIDED_BEYOND", 0)
    plant = problem([(100, {o: 1}) for o in "abcd"], dict.fromkeys("abcd", 1), [1, 1], section_processes=1)
    before = schedule(plant, [{process: 100} for process in range(4)], [[2]], "lpt")
    assert total_time(0, rebalanced(plant, before, rounds=1)) == total_time(0, before) / 2


def test_an_interrupt_keeps_what_its_rounds_have_gained():
    def interrupt_a_round(draft):
        if (plan := draft()).rebalance_gain:
            told.append(plan)
            raise KeyboardInterrupt

    told, plant = [], generated(processes=8, units=4)
    with pytest.raises(kwg.Interrupted) as caught:
        search(plant, Parameters(generations=1, effort=50), BUILT_IN["lpt"], {}, on_gain=interrupt_a_round)
    assert (caught.value.plan.total_time, caught.value.plan.rebalance_gain) == (
        told[0].total_time,
        told[0].rebalance_gain,
    )


def test_its_part_of_a_time_limit_depends_on_what_the_evolution_leaves_undone():
    def seconds(routings, slots):
        plant = problem([(10, routing) for routing in routings], {"a": 1}, slots)
        return pytest.approx([seconds_kept_back(plant, 1, limit) for limit in (2, math.inf)])

    alike = [{"a": 1}, {"a": 1}]
    own = [{"a": 1}, {"a": {"time": 3}}]
    assert seconds(alike, [2, 2]) == [0.6, 1.06]
    assert seconds(own, [2, 2]) == [1.5, 10.6]
    assert seconds(own * 5, [2, 2]) == [0.6, 1.3]
    assert seconds(own, [2]) == [0, 0]
    assert seconds_kept_back(unrelated(2, [1, 1]), 1, 2) == pytest.approx(0.106)


def test_without_a_clock_its_rounds_and_moves_are_limited():
    assert affordable(unrelated(5, [1]), [0, 400, 9000]) == [100, 400, 3000]
    assert affordable(unrelated(5, [1]), [400] * 999) == [400] * 50
    assert affordable(unrelated(100, [1]), [9000] * 999) == [3000, 2500]


@pytest.mark.parametrize(
    ("stop", "rounds"), [({"generations": 3}, 4), ({"callback": lambda now: now.generation == 3}, 1)]
)
def test_it_has_a_round_for_each_generation_unless_a_callback_has_asked_to_stop(monkeypatch, stop, rounds):
    seen = []
    monkeypatch.setattr(Rebalancing, "__call__", lambda self, schedules: seen.append(self.efforts) or schedules[0])
    kwg.solve(generated(processes=8, units=4), effort=10, **stop)
    assert [len(efforts) for efforts in seen] == [rounds]


def test_a_plant_with_too_many_step_times_is_not_restated(monkeypatch):
    monkeypatch.setattr("kwg.model.limits.SHOP_CELLS", 1)
    plant = problem([(100, {"a": 1}), (80, {"b": 1})], dict.fromkeys("ab", 1), [2] * 2)
    before = schedule(plant, [{0: 100, 1: 80}], units=[[2]], balancer="lpt")
    assert rebalanced(plant, before) == before
