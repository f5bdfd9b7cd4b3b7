import pytest
from genomes import annealing, genome, plans_of, problem, unrelated

from kwg.search.annealing.cooling import Cooling


def statuses(plant, start, cooling, until):
    """The status and the sections' penalties after so many moves."""
    run = annealing(plant, start)
    run.state.sections["penalty"] = cooling.penalty
    for moves in until:
        run.carry_on(cooling, moves)
        yield run.state.status[0].copy(), run.state.sections["penalty"].copy()


def test_it_cools_geometrically_and_sharpens_the_cost():
    steps = statuses(unrelated(2, [2]), genome([{0: 10, 1: 10}]), Cooling(10_000, 100.0, 1.0, 1.0), [0, 5000, 10_000])
    (first, _), (middle, _), (last, _) = steps
    assert [status["temperature"] for status in (first, middle, last)] == pytest.approx([100, 10, 1], rel=0.05)
    assert first["log_exponent"] < middle["log_exponent"] < last["log_exponent"]


def test_the_penalty_rises_where_an_overrun_lasts_and_falls_elsewhere():
    cooling, start = Cooling(10_000, 0.1, 0.1, 1.0), genome([{0: 10, 1: 10}])
    ((_, overrun),), ((_, valid),) = (statuses(unrelated(2, [slots]), start, cooling, [500]) for slots in (1, 2))
    assert valid[0] < 1 < overrun[0]


def test_a_cold_search_takes_no_worse_move_and_a_hot_one_does():
    plant, start = unrelated(4, [1, 1]), genome([{0: 10, 1: 10}, {2: 10, 3: 10}], units=[[2]])

    def totals(temperature):
        cooling = Cooling(10**9, temperature, temperature, temperature)
        return {status["total"] for status, _ in statuses(plant, start, cooling, range(0, 2000, 20))}

    assert totals(1e-9) == {40}
    assert max(totals(1e3)) > 40


@pytest.mark.parametrize("forgetful", [False, True])
def test_only_a_forgetful_one_ends_elsewhere_than_at_a_start_that_is_as_good(forgetful):
    plant, start, found = unrelated(4, [2]), genome([{0: 10, 1: 10}, {2: 10, 3: 10}]), []
    for run in (annealing(plant, start, seed=seed) for seed in range(10)):
        run.carry_on(Cooling(3000, 4.0, 0.1, 10.0, forgetful=forgetful, splitting=False), 3000)
        found.append(plans_of(run.best_genome()))
    assert any(variants != plans_of(start) for variants in found) == forgetful


def test_thrift_draws_processes_together_that_share_their_operations():
    plant = problem([(10, {o: 1}) for o in "abab"], {"a": 1, "b": 1}, [2], section_processes=2)

    def set_ups(thrift):
        run, cooling = annealing(plant, genome([{0: 10, 1: 10}, {2: 10, 3: 10}])), Cooling(10**9, 1.0, 1.0, 1e9)
        run.state.sections["penalty"] = 1e9
        for moves in range(500, 3000, 50):
            run.carry_on(cooling._replace(thrift=thrift, splitting=False), moves)
            yield run.state.sections["operations"][:2].sum()

    assert (set(set_ups(0.0)), set(set_ups(20.0))) == ({2, 4}, {2})


def test_it_leaves_an_overrun_and_levels_the_loads():
    plant = problem(
        [(n, {o: 1}) for n, o in [(90, "a"), (10, "b"), (88, "c"), (12, "d")]], dict.fromkeys("abcd", 1), [1, 1]
    )
    found = annealing(plant, genome([{0: 90, 1: 10, 2: 88}, {3: 12}], units=[[2]])).improve(0.1, 3000, splitting=False)
    assert sorted(map(sorted, plans_of(found))) == [[0, 2], [1, 3]]


def test_with_no_valid_state_there_is_no_result():
    assert annealing(unrelated(2, [1]), genome([{0: 10, 1: 10}])).improve(0.1, 100, splitting=True) is None


def test_a_shake_changes_the_plans_for_better_or_worse_but_keeps_them_valid():
    plant, start = unrelated(4, [2]), genome([{0: 10, 1: 10}, {2: 10, 3: 10}, {}])
    shaken = [plans_of(annealing(plant, start, seed=seed).shake(splitting=False)) for seed in range(30)]
    assert all(len(variant) <= 2 for variants in shaken for variant in variants)
    assert any(all(variants) for variants in shaken)  # a third changeover only costs


def test_the_balancer_is_spared_moves_that_mean_loads_rule_out():
    plant = unrelated(4, [2, 2], section_units=1)
    cold, hot = (annealing(plant, genome([[{0: 10, 1: 10}, {2: 10, 3: 10}]], units=[[1], [1]])) for _ in range(2))
    cold.carry_on(Cooling(10**9, 1e-9, 1e-9, 1e9), 3000)
    hot.carry_on(Cooling(10**9, 1e12, 1e12, 1e-9), 3000)
    assert 0 < cold.evaluations < 0.6 * hot.evaluations
