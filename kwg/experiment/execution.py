"""One run, as a worker carries it out: warm up, solve, check. It touches no result folder."""

import math
import platform
import time
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, partial
from typing import TYPE_CHECKING, Any, NamedTuple

from kwg.balancing.balancers import Balancer, find
from kwg.balancing.parts import HEURISTICS, parts_for
from kwg.balancing.sections import timed_balance, warm_up
from kwg.experiment.config import Instance
from kwg.experiment.course import UNAIDED, Measures, course_of
from kwg.experiment.design import Run
from kwg.experiment.generators import PlantRecipe, SectionRecipe
from kwg.jit.internals import on_compile
from kwg.jit.parts import load_parts
from kwg.jit.users_cache import empty_cache
from kwg.jit.users_random import SEEDING, seed_all
from kwg.model.check import check, check_balance
from kwg.model.errors import BalancerError, CheckError, KwgError, KwgWarning
from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.model.section import Balance, Section
from kwg.parallel.supervised import Limit, SetLimit
from kwg.plugins.bundle import require_digest, serve
from kwg.plugins.references import load_function
from kwg.plugins.tracebacks import describe
from kwg.search.parameters import Parameters

if TYPE_CHECKING:
    from kwg.search.stopping import Progress

Curve = list[tuple[float, ...]]  # seconds, the total time of the best plan by then, and any lateness that it has


@dataclass(frozen=True)
class Result:
    """`answer` is the plan's or balance's JSON, or after an error the section that a balancer failed on."""

    error: str | None = None
    measures: Measures = field(default_factory=dict)
    curve: Curve = field(default_factory=list)
    answer: str | None = None
    host: str = field(default_factory=platform.node)


class _Timed(NamedTuple):
    answer: Plan | Balance  # or whatever else a solver returned
    seconds: float
    extra: Measures
    curve: Curve


def compile_ours(instance: Instance) -> None:
    """Loads all of our kernels that a run, or a solver that builds on kwg, may need."""
    load_parts([SEEDING])
    if isinstance(instance, Plant):
        from kwg.search.compiling import load_everything  # here, since SciPy would slow every worker for sections

        load_everything(instance)
    else:
        load_parts(parts_for(HEURISTICS, plain_sections=True, shops=not instance.is_plain))


def execute(run: Run, set_limit: SetLimit = lambda _: None) -> Result:
    """With the plug-ins' source as it was when the run was planned."""
    bundles = run.method.code.values()
    unedited = all(bundle.is_on_disk() for bundle in bundles)
    result = _attempt(run, set_limit, copied=False)
    if unedited and not all(bundle.is_on_disk() for bundle in bundles):  # so it may have imported some of the edit
        return _attempt(run, set_limit, copied=True)
    return result


@empty_cache()
def _attempt(run: Run, set_limit: SetLimit, *, copied: bool) -> Result:
    try:
        set_limit(Limit(math.inf))
        compile_ours(run.instance)
        set_limit(run.limit_to_warm_up)
        with on_compile(partial(set_limit, run.limit_to_warm_up)):  # a plug-in that Numba compiles is not hanging
            timed_part = _warmed_up(run, _references(run, copied=copied))
        set_limit(run.limit)
        seed_all(run.seed)
        timed = timed_part()
        _require_same_data(run)
        return _result(run.instance, timed)
    except BalancerError as error:
        unanswered: Measures = {"unanswered": error.plan.unanswered or 0} if error.plan else {}
        return Result(f"the balancer {error.fault}", unanswered, answer=error.section and error.section.to_json())
    except KwgError as error:
        return Result(str(error))
    except (Exception, SystemExit) as error:
        return Result(describe(error))


def _references(run: Run, *, copied: bool) -> dict[str, str]:
    """To its plug-ins in this process, by role."""
    _require_same_data(run)
    code = run.method.code
    references = dict(zip(code, serve(list(code.values()), copied=copied), strict=True))
    for role, reference in references.items():
        seed_all(0)  # for what a module draws on being imported, which all runs in this process then share
        require_digest(reference, code[role].digest)
    return references


def _require_same_data(run: Run) -> None:
    for bundle in run.method.code.values():
        bundle.require_same_data()


def _warmed_up(run: Run, references: dict[str, str]) -> Callable[[], _Timed]:
    """Imports and compiles all that the run needs, and returns the rest of it."""
    instance = run.instance
    bound = {
        role: partial(load_function(references[role]), **arguments)
        for role, arguments in run.method.arguments.items()
        if arguments
    }
    if solver_reference := references.pop("solver", None):
        solver = bound.get("solver") or load_function(solver_reference)
        _try_once(solver, type(instance), instance.is_plain)
        return partial(_call_solver, solver, instance, run.method.parameters.seconds, run.seed)
    parameters = run.method.parameters.model_copy(update={"seed": run.seed, "jobs": 1, **references})
    warm_up(balancer := find(bound.pop("balancer", parameters.balancer)))
    if isinstance(instance, Section):
        if not instance.is_plain:
            warm_up(balancer, in_shop=True)
        return lambda: _Timed(*timed_balance(instance, balancer, parameters.seconds, jobs=1), UNAIDED, [])
    return _warmed_search(instance, parameters, balancer, bound)


def _call_solver(solver: Callable[..., Any], instance: Instance, time_limit: float, seed: int) -> _Timed:
    started = time.perf_counter()
    answer = solver(instance, time_limit=time_limit, seed=seed)
    seconds = time.perf_counter() - started
    answer, extra = answer if isinstance(answer, tuple) else (answer, {})
    return _Timed(answer, seconds, {str(name): float(value) for name, value in extra.items()}, [])


def _warmed_search(
    plant: Plant, parameters: Parameters, balancer: Balancer, bound: Mapping[str, object]
) -> Callable[[], _Timed]:
    # Here, since SciPy would slow every worker for sections.
    from kwg.search.evolution.plug_ins import find_operators
    from kwg.search.solver import search
    from kwg.search.workers import adapted_here

    adapted_here(plant, balancer, quietly=True)
    operators, curve = find_operators(parameters, bound), Curve()

    def watch(progress: "Progress") -> None:
        point = _point(progress.seconds, progress)
        if not curve or point[1:] != curve[-1][1:]:
            curve.append(point)

    def timed_search() -> _Timed:
        started = time.perf_counter()
        try:
            with warnings.catch_warnings(action="error", category=KwgWarning):
                plan = search(plant, parameters, balancer, operators, callback=watch)
        except KwgWarning as warning:
            raise KwgError(f"its plan would not be the method's: {warning}") from None
        return _Timed(plan, time.perf_counter() - started, {}, curve)

    return timed_search


def _point(seconds: float, best: "Plan | Progress") -> tuple[float, ...]:
    lateness = best.lateness
    return round(seconds, 4), best.total_time, *([] if lateness is None else [lateness])


def _result(instance: Instance, timed: _Timed) -> Result:
    answer, seconds, extra, curve = timed
    measures = extra | _checked_measures(instance, answer)
    if measures.get("unanswered") == 1:
        return Result("its balancer returned None in every call, so the plan is that of lpt", {"unanswered": 1})
    if isinstance(answer, Plan):
        curve.append(_point(seconds, answer))
    return Result(None, measures | {"seconds": round(seconds, 7)}, curve, answer.to_json())


def _checked_measures(instance: Instance, answer: object) -> Measures:
    if isinstance(instance, Section) and isinstance(answer, Balance):
        check_balance(instance, answer)
        return {"value": answer.load, "lower_bound": answer.lower_bound}
    if not (isinstance(instance, Plant) and isinstance(answer, Plan)):
        raise CheckError(
            f"the solver returned a {type(answer).__name__}, not a Plan for a plant or a Balance for a section"
        )
    if instance.has_due_dates and answer.lateness is None:
        remedy = "state it, or return kwg.evaluate(plant, plan.variants)"
        raise CheckError(f"the plant has due dates, but the solver's plan has no lateness; {remedy}")
    check(instance, answer)
    measures: Measures = {
        "value": answer.total_time,
        "lower_bound": answer.lower_bound,
        "variants": len(answer.variants),
    }
    if instance.has_due_dates:
        measures["lateness"] = answer.lateness or 0
    if answer.history:
        measures |= {"generations_run": answer.history[-1].generation, "evaluations": answer.history[-1].evaluations}
    return measures | course_of(dict(answer))


@cache
def _try_once(solver: Callable[..., Any], kind: type[Instance], plain: bool) -> None:
    """On a tiny instance, so that no timed run imports or compiles."""
    shape: dict[str, Any] = {"units": 2} if plain else {"units": 2, "slots": 6, "tools": 6}
    recipe = PlantRecipe(processes=2, operations=3, steps=1, **shape) if kind is Plant else SectionRecipe(**shape)
    with suppress(Exception):
        solver(recipe.generate("warm-up"), time_limit=0.1, seed=0)
