"""Follows a shop's annealing a few moves at a time, and holds its bookkeeping to what the plans and shares imply."""

from collections import Counter

import numpy as np
import pytest
from genomes import annealing, genome
from shops import shop_of
from support import generated

from kwg.balancing.balancers import BUILT_IN
from kwg.search.annealing.cooling import Cooling
from kwg.search.cost import total_time
from kwg.search.evolution.initialisation import Initialiser
from kwg.search.forms.from_plant import problem_of
from kwg.search.forms.grouping import NamedProblem
from kwg.search.forms.problem import SECTION_SHARE
from kwg.search.forms.schedule import schedule_of

SMALL = {"processes": 8, "operations": 12, "steps": 2, "units": 6, "own_times": True, "section_units": 4}
SHOPS = {
    "tools": generated(**SMALL, slots=4, mixed_slots=True, centres=2, able=0.6, slowest=2, tools=14, tools_each=2),
    "centres": generated(**SMALL, slots=2, centres=3, section_processes=3),
}


def search(problem, start, balancer="lpt-split-plus", seed=1):
    return annealing(problem, start, balancer, seed)


def assert_consistent(problem, run):
    """Returns the kinds of each section's units, and its shares."""
    state, loading, shop, overruns, found = run.state, run.support.evaluator.loading, problem.shop, 0, []
    held = loading.shares[loading.shares["quantity"] > 0][["unit", "operation", "quantity"]].tolist()
    for s, summary in enumerate(state.sections):
        units, plans = (
            loading.members[s, : summary["units"]].tolist(),
            dict(state.plans[s, : summary["processes"]].tolist()),
        )
        kinds, needed, done = loading.units["kind"][units].tolist(), Counter(), Counter()
        assert kinds == np.arange(len(problem.kinds)).repeat(state.unit_counts[s]).tolist()
        departments = shop.departments.of_kinds[kinds]
        assert loading.starts[s].tolist() == [(departments < d).sum() for d in range(loading.starts.shape[1])]
        spare = np.bincount(departments, problem.kinds["slots"][kinds], loading.spare.shape[1])
        for process, operation, _, _, grains in problem.steps.tolist():
            needed[operation] += plans.get(process, 0) * grains
        for operation in +needed:
            spare[shop.departments.of_operations[operation]] -= shop.tool_arrays.of_operations["own"][operation]
        assert loading.spare[s].tolist() == spare.tolist()
        for unit, kind in zip(units, kinds, strict=True):
            work = {operation: grains for holder, operation, grains in held if holder == unit}
            assert all(shop.factors[o, kind] for o in work)
            load = sum(grains * problem.operations["grain"][o] * shop.factors[o, kind] for o, grains in work.items())
            filled = len(set().union(*(shop.tools[o] for o in work)))
            assert (loading.units["load"][unit], loading.units["filled"][unit]) == (load, filled)
            overruns += max(0, filled - problem.kinds["slots"][kind])
            done.update(work)
        assert done == +needed
        assert summary["load"] == loading.units["load"][units].max(initial=0)
        overruns += max(0, len(plans) - problem.section_processes)
        found.append((tuple(kinds), tuple(plans.items())))
    assert state.status["overruns"][0] == overruns
    return tuple(found)


@pytest.mark.parametrize("balancer", ["lpt", "lpt-split", "lpt-split-plus"])
@pytest.mark.parametrize("name", SHOPS)
def test_after_any_moves_the_loadings_are_what_the_plans_imply(name, balancer):
    named = NamedProblem.of(SHOPS[name])
    problem, seen = named.problem, set()
    for seed, heat in enumerate([10, 0.3, 0.03]):
        run, temperature = (
            search(problem, Initialiser(named, seed).first_fit, balancer, seed),
            heat * problem.mean_load / 8,
        )
        run.state.sections["penalty"] = temperature
        for end in range(0, 4000, 100):
            run.carry_on(Cooling(10**9, temperature, temperature, temperature), end)
            seen.add(assert_consistent(problem, run))
    assert len({tuple(kinds for kinds, _ in state) for state in seen}) > 1  # units have changed section
    assert len(seen) > 40


@pytest.mark.parametrize("name", SHOPS)
def test_the_result_is_the_best_state_with_its_shares(name):
    named = NamedProblem.of(SHOPS[name].model_copy(update={"processes": [
        {"name": p.name, "forecast": p.forecast, "routing": {o: step.count for o, step in p.routing.items()}}
        for p in SHOPS[name].processes
    ]}))  # fmt: skip
    run = search(named.problem, Initialiser(named, 1).first_fit)
    result = run.improve(0.45, 20_000, splitting=True).without_empty_variants()
    balanced = schedule_of(named.problem, result.sections(), BUILT_IN["lpt-split-plus"])
    assert total_time(named.problem.changeover, balanced) <= run.state.status["best_total"][0]


def test_set_ups_change_within_a_section_until_each_operation_is_on_its_fast_unit():
    operations = {"a": {"units": {"M1": 1, "M2": 5}}, "b": {"units": {"M1": 5, "M2": 1}}}
    problem = problem_of(shop_of([(10, {"a": 1, "b": 1})], operations, [1, 1]))
    for seed in range(5):
        result = search(problem, genome([{0: 10}], units=[[1, 1]]), seed=seed).improve(0.1, 300, splitting=True)
        assert result.shares.tolist() == [(0, 0, 0, 10), (0, 1, 1, 10)]


def test_missing_pieces_go_where_their_tools_are_and_never_where_no_unit_can_do_them():
    operations = {"a": {"tools": ["x", "y"]}, "b": {"tools": ["z"]}, "c": {"tools": ["y"]}, "d": {"units": ["M2"]}}
    problem = problem_of(shop_of([(5, {o: 1}) for o in operations], operations, [3, 3], section_units=1))
    for seed in range(5):
        run = search(problem, genome([[{0: 5, 3: 5}, {1: 5}]], units=[[1, 0], [0, 1]]), seed=seed)
        placed = run.current_genome().plans.tolist()
        assert placed == [(0, 0, 5), (0, 2, 5), (1, 1, 5), (1, 3, 5)]


def test_with_no_section_for_a_process_there_is_no_result():
    operations = {"a": {"units": ["M1"]}, "b": {"units": ["M2"]}}
    problem = problem_of(shop_of([(5, {"a": 1, "b": 1})], operations, [1, 1]))
    assert search(problem, genome([[{}, {}]], units=[[1, 0], [0, 1]])).improve(0.1, 100, splitting=True) is None


def test_a_move_that_evicts_the_same_shares_again_and_again_stays_within_the_log():
    """Each wide operation fills a unit, and so pushes all the small ones on to the next."""
    units, small = 160, {f"s{o}": {"time": 0} for o in range(200)}
    wide = {
        f"w{j}": {"time": 0, "units": [f"M{j + 1}"], "tools": [f"t{t}" for t in range(200)]} for j in range(units - 1)
    }
    problem = problem_of(
        shop_of([(1, dict.fromkeys(small, 1)), (1, dict.fromkeys(wide, 1))], small | wide, [200] * units)
    )
    start = genome([{0: 1}], units=[problem.kinds["units"]])
    start = start._replace(shares=np.array([(0, 0, o, 1) for o in range(200)], SECTION_SHARE))
    log = search(problem, start).support.evaluator.loading.log
    assert len(log) // 2 <= np.count_nonzero(log["quantity"]) < len(log)


@pytest.mark.parametrize("balancer", ["lpt-split-plus", "lpt"], ids=["in a move", "behind a pointer"])
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_overrunning_the_undo_log_is_an_error_and_writes_nothing_beyond_it(balancer):
    named = NamedProblem.of(SHOPS["tools"])
    run = search(named.problem, Initialiser(named, 1).first_fit, balancer)
    evaluator = run.support.evaluator
    if balancer == "lpt-split-plus":  # which needs few entries, once every section is level
        run.carry_on(Cooling(10**9, 1.0, 1.0, 1.0), 1000)
    memory = np.zeros(100, evaluator.loading.log.dtype)
    loading = evaluator.loading._replace(log=memory[:3])
    run.support.evaluator = evaluator._replace(loading=loading, shown=evaluator.shown._replace(loading=loading))
    with pytest.raises(IndexError, match="overrun the undo log"):
        run.carry_on(Cooling(10**9, 1.0, 1.0, 1.0), 5000)
    assert not memory[3:]["quantity"].any()


def test_a_unit_that_comes_to_a_section_is_given_work_at_once():
    twice = {"units": dict.fromkeys(["M1", "M2", "M3"], 2)}
    problem = problem_of(
        shop_of([(1, {"a": 600}), (1, {"b": 1})], {"a": twice, "b": twice}, [1] * 3, section_processes=1)
    )
    run, seen = search(problem, genome([[{0: 1}, {1: 1}]], units=[[1], [2]])), set()
    run.state.sections["penalty"] = 1e60
    for _ in range(15_000):  # every move is taken that leaves one process in each section
        run.carry_on(Cooling(10**9, 1e30, 1e30, 1e60, splitting=False), int(run.state.status["moves"][0]) + 1)
        seen.add(max(run.state.sections[["load", "units"]][:2].tolist()))
    assert {units for _, units in seen} == {1, 2}
    assert all(load * units < 1.05 * 1200 for load, units in seen)
