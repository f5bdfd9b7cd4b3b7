"""The public functions as callers see them: with presets, files and every way of naming a plug-in."""

import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from kwg.balancing.balancers import find
from kwg.balancing.exact import TIME_LIMIT
from kwg.balancing.sections import timed_balance
from kwg.balancing.timing import cost_of
from kwg.balancing.verification import BalancerFunction
from kwg.io.presets import parameters_from
from kwg.io.read import read_plan
from kwg.io.write import save_failed_section
from kwg.jit.stand_ins import look_up_when_compiling
from kwg.model.errors import BalancerError, InputError, KwgWarning, require
from kwg.model.fields import shown
from kwg.model.plan import Plan, Variant
from kwg.model.plant import Plant
from kwg.model.section import Balance, Section
from kwg.search import component
from kwg.search.bounds import total
from kwg.search.construction.warm_start import Start, recorded_start
from kwg.search.evolution.fitness import objectives_from
from kwg.search.evolution.plug_ins import find_operators, recorded
from kwg.search.evolution.toolbox import Toolbox
from kwg.search.forms.from_plant import problem_of
from kwg.search.forms.grouping import Grouping
from kwg.search.from_grouping import plan_of_grouping
from kwg.search.parameters import OPERATORS, Parameters
from kwg.search.solver import search
from kwg.search.stopping import Callback

Operator = str | Callable[..., Any]
_DIGESTS = [f"{role}_digest" for role in ("balancer", *OPERATORS, "start")]


def solve(
    plant: Plant,
    *,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int | None = None,
    balancer: str | BalancerFunction | None = None,
    select: Operator | None = None,
    mate: Operator | None = None,
    mutate: Operator | None = None,
    jobs: int | None = None,
    config: str | os.PathLike[str] | None = None,
    start: Plan | str | os.PathLike[str] | None = None,
    callback: Callback | None = None,
    **parameters: Any,
) -> Plan:
    """Plans a plant with CAE-KWG, and returns the best plan found, checked.

    Keywords override the preset `config` (a TOML file, "default" or "paper"); docs/search.md lists them all.
    `start` is an earlier plan to continue from; if the plant has changed, its work stays unless a change gains more
    than `change_cost` says. `callback` gets a Progress after each generation, and stops the search by returning True.
    Any exception that ends the search, such as Interrupted for Ctrl-C, has `plan`.
    """
    require("solve", (plant, Plant))
    if not (callback is None or callable(callback)):
        raise InputError(f"callback: {shown(callback)} is not a function; give one that takes a Progress")
    if not isinstance(start, Plan | str | os.PathLike | None):
        raise InputError(f"start: a {type(start).__name__} is no plan; make one with toolbox.plan or kwg.evaluate")
    parts = {"balancer": balancer, "select": select, "mate": mate, "mutate": mutate}
    functions = {role: part for role, part in parts.items() if not isinstance(part, str | None)}
    names = {role: part for role, part in parts.items() if role not in functions}
    digests = {key: parameters.pop(key) for key in _DIGESTS if key in parameters}
    given = {"time_limit": time_limit, "generations": generations, "seed": seed, "jobs": jobs}
    chosen = parameters_from(config, given | names | parameters)
    earlier = None if start is None else Start.of(plant, start if isinstance(start, Plan) else read_plan(start))
    found, operators = find(functions.pop("balancer", chosen.balancer)), find_operators(chosen, functions)
    if digests:
        _warn_of_other_digests(digests, found.recorded | recorded(operators) | recorded_start(earlier))
    with _saving_failed_section():
        return search(plant, chosen, found, operators, start=earlier, callback=callback)


def make_toolbox(
    plant: Plant,
    *,
    seed: int | None = None,
    balancer: str | BalancerFunction | None = None,
    effort: int | None = None,
    objectives: Sequence[str] | None = None,
    **parameters: Any,
) -> Toolbox:
    """The parts of `solve` as a DEAP toolbox: individual, population, evaluate, mate, mutate, select, map and plan.

    `evaluate` repairs an individual and anneals it for `effort` moves a process, or not at all if that is 0. It
    returns a value for each of the `objectives`, which may be "total_time", "lateness" and "variants". By default
    that is the total time, after the lateness if the plant has due dates. Other keywords are `surrogate`,
    `local_search`, `splitting` and `time_limit`; docs/toolbox.md has them all.
    """
    require("make_toolbox", (plant, Plant))
    if unknown := [key for key in parameters if key not in component.PARAMETERS]:
        raise InputError(
            f"{unknown[0]}: make_toolbox has no such parameter; it takes objectives, {', '.join(component.PARAMETERS)}"
        )
    given = {"seed": seed, "effort": effort, "balancer": None if callable(balancer) else balancer}
    no_clock = {"generations": 0} if parameters.get("time_limit") is None else {}
    chosen = parameters_from(None, given | parameters | no_clock)
    found = find(balancer if callable(balancer) else chosen.balancer)
    with _saving_failed_section():
        return component.open_toolbox(plant, chosen, found, None if objectives is None else objectives_from(objectives))


def evaluate(
    plant: Plant, variants: Grouping | Sequence[Variant], balancer: str | BalancerFunction | None = None
) -> Plan:
    """The plan of just this grouping: balanced, dispatched and checked, with no search and no repair.

    `variants` is a list of variants, each a list of sections such as {"plans": {"shaft": 100}, "units": ["M1"]}.
    If it breaks rules, an InputError names each. The balancer is by default that of `solve`.
    """
    require("evaluate", (plant, Plant))
    with _saving_failed_section():
        return plan_of_grouping(plant, variants, find(Parameters().balancer if balancer is None else balancer))


def lower_bound(plant: Plant) -> float:
    """A total time that no plan of this plant can beat, in its time unit."""
    require("lower_bound", (plant, Plant))
    return plant.clock.time(total.lower_bound(problem_of(plant)))


def balance(
    section: Section, balancer: str | BalancerFunction = "thorough", *, time_limit: float = TIME_LIMIT
) -> Balance:
    """Balances one section. The time limit, in seconds, is for the balancer "exact"."""
    require("balance", (section, Section))
    with _saving_failed_section():
        return timed_balance(section, find(balancer), parameters_from(None, {"time_limit": time_limit}).seconds)[0]


def find_balancer(name: str) -> BalancerFunction:
    """A named balancer as a function of times, quantities and slots, for a plug-in to build on, under Numba too."""
    return find(name)


look_up_when_compiling(find_balancer)


def time_balancer(section: Section, balancer: str | BalancerFunction) -> dict[str, float]:
    """What one call costs a search: "microseconds", and for LPT-split and its kin the "moves" of phase 2."""
    require("time_balancer", (section, Section))
    with _saving_failed_section():
        return cost_of(section, find(balancer))


def _warn_of_other_digests(expected: Mapping[str, object], found: Mapping[str, str]) -> None:
    """For a caller that hands a plan's parameters back."""
    for key, digest in expected.items():
        if found.get(key) != digest:
            role = key.removesuffix("_digest")
            cause = "is not the plan that" if role == "start" else "has other code than"
            warnings.warn(f"the {role} {cause} {key} says, so the plan may differ", KwgWarning, stacklevel=3)


@contextmanager
def _saving_failed_section() -> Iterator[None]:
    try:
        yield
    except BalancerError as error:
        save_failed_section(error)
        raise
