"""The test mode, in which every move's running cost is compared with the full cost."""

import pytest
from genomes import annealing
from hypothesis import given, settings
from hypothesis import strategies as st
from orders import dated
from set_ups import timed_plants, with_times
from shops import shops
from support import generated, plants

import kwg
from kwg.search.annealing.cooling import Cooling
from kwg.search.construction.warm_start import Start
from kwg.search.evolution.initialisation import Initialiser
from kwg.search.finishing.replanning import replanning_of
from kwg.search.forms.grouping import NamedProblem
from kwg.search.forms.schedule import genome_of
from kwg.search.forms.true_times import on_true_times

SMALL = {"processes": 7, "operations": 10, "steps": 2, "units": 6, "own_times": True, "section_units": 4}
PLANTS = {
    "plain": generated(**SMALL, slots=2, mixed_slots=True, section_processes=3),
    "shop": generated(**SMALL, slots=4, mixed_slots=True, centres=2, able=0.6, slowest=2, tools=14, tools_each=2),
}
PLANTS |= {f"timed {k}": with_times(p) for k, p in PLANTS.items()}
DATED = {f"dated {k}": kwg.Plant(**dated(p.to_dict(), 1, int(kwg.lower_bound(p)))) for k, p in PLANTS.items()}


def annealing_of(plant, balancer):
    named = NamedProblem.of(plant)
    return annealing(named.problem, Initialiser(named, 1).first_fit.with_empty_variants(1), balancer)


def as_lpt_split(*arrays, **keywords):
    return kwg.find_balancer("lpt-split")(*arrays, **keywords)


@pytest.mark.parametrize("balancer", ["lpt", "lpt-split", "lpt-split-plus", as_lpt_split])
@pytest.mark.parametrize("kind", PLANTS)
def test_every_move_keeps_the_full_cost_and_the_audit_changes_no_move(monkeypatch, kind, balancer):
    moves = 1500 if isinstance(balancer, str) else 200
    unaudited = annealing_of(PLANTS[kind], balancer).improve(0.45, moves, splitting=True)
    monkeypatch.setenv("KWG_AUDIT", "1")
    audited = annealing_of(PLANTS[kind], balancer).improve(0.45, moves, splitting=True)
    assert [part.tolist() for part in audited] == [part.tolist() for part in unaudited]


@settings(max_examples=60)
@given(plants() | shops() | timed_plants(), st.sampled_from(["lpt-split", "lpt-split-plus"]), st.booleans())
def test_so_it_does_on_any_plant(data, balancer, has_dates):
    plant = kwg.Plant(**dated(data, 1, 300) if has_dates else data)
    if any(process.forecast for process in plant.processes):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("KWG_AUDIT", "1")
            assert annealing_of(plant, balancer).improve(0.45, 150, splitting=True)


@pytest.mark.parametrize(
    ("array", "field", "words"),
    [
        ("variants", "cost", "the cost of variant"),
        ("status", "total", "total time"),
        ("status", "overruns", "overruns"),
    ],
)
@pytest.mark.parametrize("kind", PLANTS)
def test_a_running_sum_that_is_off_by_one_is_found(monkeypatch, kind, array, field, words):
    run, cooling = annealing_of(PLANTS[kind], "lpt"), Cooling(10**9, 1.0, 1.0, 1.0)
    run.carry_on(cooling, 0)
    getattr(run.state, array)[field] += 1
    monkeypatch.setenv("KWG_AUDIT", "1")
    with pytest.raises(AssertionError, match=words):
        run.carry_on(cooling, 1)


@pytest.mark.parametrize("terms", [{"first_log_exponent": 0}, {"discount": 50.0}, {"duration_weight": 9.0}])
def test_the_other_terms_of_the_cost_are_kept_too(monkeypatch, terms):
    monkeypatch.setenv("KWG_AUDIT", "1")
    run = annealing_of(PLANTS["timed shop"], "lpt-split-plus")
    run.carry_on(Cooling(10**9, 1.0, 1.0, 1.0, **terms), 200)
    assert run.state.status["total"][0] > 0


@pytest.mark.parametrize("kind", DATED)
def test_every_move_keeps_the_lateness(monkeypatch, kind):
    monkeypatch.setenv("KWG_AUDIT", "1")
    run = annealing_of(DATED[kind], "lpt-split-plus")
    run.carry_on(Cooling(10**9, 1e6, 1e6, 1e6), 1000)
    assert run.state.status["lateness"][0] > 0
    run.state.variants["late_dues"] += 1
    with pytest.raises(AssertionError, match="the lateness"):
        run.carry_on(Cooling(10**9, 1e6, 1e6, 1e6), 2000)


@pytest.mark.parametrize("kind", ["shop", "timed plain"])
def test_every_move_keeps_the_charge_for_changes(monkeypatch, kind):
    plant = PLANTS[kind]
    earlier = kwg.solve(plant, generations=0, effort=20, population=2, rebalance=False, jobs=1)
    replanning = replanning_of(plant, NamedProblem.of(plant), Start.of(plant, earlier), 4)
    problem = on_true_times(replanning.problem)
    monkeypatch.setenv("KWG_AUDIT", "1")
    run = annealing(problem, genome_of(problem, replanning.carried_over), "lpt-split-plus")
    run.carry_on(Cooling(10**9, 1e6, 1e6, 1e6), 600)
    assert run.state.status["charge"][0] > 0
