"""One run, as a worker carries it out: warm up, solve, check. It touches no result folder."""

import platform
import random
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from kwg.balancing.balancers import Balancer, adapted, find
from kwg.balancing.sections import timed_balance, warm_up
from kwg.experiment.config import Instance
from kwg.experiment.design import Run
from kwg.experiment.generators import PlantRecipe, SectionRecipe
from kwg.model.check import check, check_balance
from kwg.model.errors import BalancerError, CheckError, KwgError, KwgWarning
from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.model.section import Balance, Section
from kwg.model.version import __version__
from kwg.plugins.bundle import require_digest, serve
from kwg.plugins.references import load_function
from kwg.plugins.tracebacks import describe
from kwg.search.parameters import Parameters

if TYPE_CHECKING:
    from kwg.search.stopping import Progress

Curve = list[tuple[float, float]]  # seconds, and the best total by then


@dataclass(frozen=True)
class Result:
    """`answer` is the plan's or balance's JSON, or after an error the section that a balancer failed on."""

    error: str | None = None
    measures: dict[str, float] = field(default_factory=dict)
    curve: Curve = field(default_factory=list)
    answer: str | None = None
    host: str = field(default_factory=platform.node)


def execute(run: Run, *, version: str = __version__) -> Result:
    """With the plug-ins' source as it was when the run was planned."""
    if version != __version__:
        return Result(f"the worker has kwg {__version__} and the runner {version}; install the same")
    bundles = run.method.code.values()
    unedited = all(bundle.is_on_disk() for bundle in bundles)
    result = _attempt(run, copied=False)
    if unedited and not all(bundle.is_on_disk() for bundle in bundles):  # so it may have imported some of the edit
        return _attempt(run, copied=True)
    return result


def _attempt(run: Run, *, copied: bool) -> Result:
    try:
        code = run.method.code
        references = dict(zip(code, serve(list(code.values()), copied=copied), strict=True))
        for role, reference in references.items():
            require_digest(reference, code[role].digest)
        return _execute(run, references)
    except BalancerError as error:
        return Result(f"the balancer {error.fault}", answer=error.section.to_json() if error.section else None)
    except KwgError as error:
        return Result(str(error))
    except (Exception, SystemExit) as error:
        return Result(describe(error))


def _execute(run: Run, references: dict[str, str]) -> Result:
    instance, curve, extra = run.instance, Curve(), dict[str, float]()
    solver_reference = references.pop("solver", None)
    parameters = run.method.parameters.model_copy(update={"seed": run.seed, "jobs": 1, **references})
    answer: Plan | Balance
    if solver_reference:
        solver = _warmed_solver(solver_reference, instance)
        started = _start(run.seed)
        answer = solver(instance, time_limit=parameters.seconds, seed=run.seed)
        seconds = time.perf_counter() - started
        answer, extra = answer if isinstance(answer, tuple) else (answer, {})
    elif isinstance(instance, Section):
        balancer = _warmed_balancer(parameters.balancer)
        if not instance.is_plain:
            warm_up(balancer, in_shop=True)
        _start(run.seed)
        answer, seconds = timed_balance(instance, balancer, parameters.seconds, jobs=1)
    else:
        answer, seconds = _solve(instance, parameters, _warmed_balancer(parameters.balancer), curve)
    measures = {str(name): float(value) for name, value in extra.items()} | _checked_measures(instance, answer)
    if isinstance(answer, Plan):
        curve.append((round(seconds, 4), answer.total_time))
    return Result(None, measures | {"seconds": round(seconds, 7)}, curve, answer.to_json())


def _solve(plant: Plant, parameters: Parameters, balancer: Balancer, curve: Curve) -> tuple[Plan, float]:
    # Here, since SciPy would slow every worker for sections.
    from kwg.search.evolution.plug_ins import find_operators
    from kwg.search.solver import compile_for, search

    def watch(progress: "Progress") -> None:
        if not curve or progress.total_time < curve[-1][1]:
            curve.append((round(progress.seconds, 4), progress.total_time))

    compile_for(plant, adapted(balancer), rebalance=parameters.rebalance)
    operators = find_operators(parameters)
    started = _start(parameters.seed)
    try:
        with warnings.catch_warnings(action="error", category=KwgWarning):
            return search(plant, parameters, balancer, operators, callback=watch), time.perf_counter() - started
    except KwgWarning as warning:
        raise KwgError(f"its plan would not be the method's: {warning}") from None


def _start(seed: int) -> float:
    """Seeds the worker's global generators, for plug-ins that draw from them, and reads the clock."""
    random.seed(seed)
    np.random.seed(seed % 2**32)
    return time.perf_counter()


def _checked_measures(instance: Instance, answer: object) -> dict[str, float]:
    if isinstance(instance, Section) and isinstance(answer, Balance):
        check_balance(instance, answer)
        return {"value": answer.load, "lower_bound": answer.lower_bound}
    if not (isinstance(instance, Plant) and isinstance(answer, Plan)):
        raise CheckError(
            f"the solver returned a {type(answer).__name__}, not a Plan for a plant or a Balance for a section"
        )
    check(instance, answer)
    measures = {"value": answer.total_time, "lower_bound": answer.lower_bound, "variants": len(answer.variants)}
    if answer.history:
        measures |= {"generations_run": answer.history[-1].generation, "evaluations": answer.history[-1].evaluations}
    return measures


def _warmed_balancer(name: str) -> Balancer:
    balancer = find(name)
    warm_up(balancer)
    return balancer


def _warmed_solver(reference: str, instance: Instance) -> Callable[..., Any]:
    solver = load_function(reference)
    _try_once(solver, type(instance), instance.is_plain)
    return solver


@cache
def _try_once(solver: Callable[..., Any], kind: type[Instance], plain: bool) -> None:
    """On a tiny instance, so that no timed run imports or compiles."""
    shape: dict[str, Any] = {"units": 2} if plain else {"units": 2, "slots": 6, "tools": 6}
    recipe = PlantRecipe(processes=2, operations=3, steps=1, **shape) if kind is Plant else SectionRecipe(**shape)
    with suppress(Exception):
        solver(recipe.generate("warm-up"), time_limit=0.1, seed=0)
