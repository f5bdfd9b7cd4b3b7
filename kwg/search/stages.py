"""The three stages of a search: it begins with first fit, evolves, and finishes the best plan."""

import warnings
from functools import partial

import numpy as np

from kwg.balancing.balancers import BUILT_IN, is_instant
from kwg.model.errors import BalancerError, KwgWarning
from kwg.model.fields import shown
from kwg.model.plan import Plan
from kwg.parallel.deadline import Deadline
from kwg.search.annealing.state import fits_in_memory
from kwg.search.brief import Brief
from kwg.search.construction.warm_start import Start, has_splits, warm_start
from kwg.search.evolution.evaluation import Evaluation
from kwg.search.evolution.fitness import Outcome
from kwg.search.evolution.initialisation import Initialiser
from kwg.search.evolution.loop import Evolution
from kwg.search.evolution.toolbox import toolbox_of
from kwg.search.finishing.rebalance import Rebalancing, affordable
from kwg.search.finishing.replanning import replanning_of
from kwg.search.forms.balanced import Schedule
from kwg.search.forms.schedule import calls_for, genome_of, schedule_of
from kwg.search.incumbent import Incumbent
from kwg.search.parameters import DEFAULT_CHANGE_COST
from kwg.search.proving import Proving
from kwg.search.stopping import Callback, reason_to_stop
from kwg.search.surrogate import Steering, named_steering, try_out

_CALLER_OF_SOLVE = 4  # the stack level that a warning names


def begin(brief: Brief, initialiser: Initialiser, evolution: Evolution, incumbent: Incumbent) -> None:
    """Makes sure of a valid plan before a slow or foreign balancer is trusted with anything."""
    problem = brief.named.problem
    if brief.parameters.change_cost and not brief.start:
        warnings.warn("change_cost has no effect without a plan to start from", KwgWarning, stacklevel=_CALLER_OF_SOLVE)
    if brief.start and brief.start.has_changed:
        _plan_again(brief, brief.start, incumbent)
    ours = brief.balancer if is_instant(brief.balancer) else BUILT_IN["lpt-split"]
    schedule = schedule_of(problem, initialiser.first_fit.sections(), ours)
    incumbent.let_stand_in(Outcome.of(brief.named, initialiser.first_fit, schedule, ours.recorded))
    if ours is brief.balancer:
        evolution.add_evaluated(initialiser.evaluated(_outcome(brief, schedule, named_steering(brief.parameters))))
    if brief.start is not None:
        if not brief.parameters.splitting and has_splits(brief.start.plan):
            message = "splitting is off, but the plan to start from splits forecasts; those splits may stay"
            warnings.warn(message, KwgWarning, stacklevel=_CALLER_OF_SOLVE)
        earlier = warm_start(brief.plant, brief.named, brief.start)
        evolution.immigrants += [initialiser.immigrant(*immigrant) for immigrant in earlier.immigrants]
        if earlier.valid:
            outcome = Outcome.of(brief.named, genome_of(problem, earlier.valid), earlier.valid, earlier.evaluated_by)
            evolution.add_evaluated(initialiser.evaluated(outcome))


def _plan_again(brief: Brief, start: Start, incumbent: Incumbent) -> None:
    """Has the incumbent keep the earlier plan's work, unless changes are free."""
    percent = DEFAULT_CHANGE_COST if brief.parameters.change_cost is None else brief.parameters.change_cost
    if not percent:
        return
    if replanning := replanning_of(brief.plant, brief.named, start, percent):
        incumbent.plan_again(replanning, percent)
    else:
        message = "none of the earlier plan's work can be kept, as none is still wanted or the plant is too large"
        warnings.warn(message, KwgWarning, stacklevel=_CALLER_OF_SOLVE + 1)


def evolve(
    brief: Brief,
    initialiser: Initialiser,
    evolution: Evolution,
    proving: Proving,
    incumbent: Incumbent,
    callback: Callback | None,
) -> str:
    """Runs generations until a rule stops them, and returns that rule's name."""
    deadline = brief.timetable.deadline
    first_fit = incumbent.schedule
    brief.timetable.keep_back_for_the_plan(brief.named.problem, first_fit)
    if not deadline.left:
        return "time_limit"
    if not fits_in_memory(brief.named.problem, len(first_fit) * len(first_fit[0])):
        message = "the plant has too many sections times operations to be searched; this plan is first fit"
        warnings.warn(message, KwgWarning, stacklevel=_CALLER_OF_SOLVE)
        return "size"
    if brief.parameters.rebalance:
        brief.timetable.keep_back_for_rebalancing(incumbent.problem)
    if (steering := _steering(brief, initialiser, evolution)) is None:
        return "time_limit"

    evaluation = Evaluation(
        plant_digest=brief.named.digest,
        parameters=brief.parameters,
        balancer=brief.balancer,
        steering=steering,
        evaluated_by=steering.recorded(brief.balancer),
        deadline=deadline,
        insists="mate" in brief.operators or "mutate" in brief.operators,
        notes_genes=evolution.genes is not None,
    )
    toolbox = toolbox_of(initialiser, evaluation, brief.operators, evolution.genes)
    generations = evolution.generations(toolbox, meanwhile=partial(proving.take_turn, evolution))
    reason = None
    while reason is None:
        next(generations)
        progress = incumbent.record_generation()
        stop_asked = callback is not None and _asks_to_stop(callback(progress))
        reason = reason_to_stop(brief.parameters, progress, optimal=incumbent.is_optimal, seconds_left=deadline.left)
        reason = reason or ("callback" if stop_asked else None)
    if reason == "time_limit":
        evolution.collect()
    return reason


def finish(brief: Brief, evolution: Evolution, incumbent: Incumbent, reason: str) -> Plan:
    """Re-balances the best plan, unless that is turned off, and names and checks it.

    The re-balance has the time that is left if the clock ended the evolution, and else a round for each generation.
    A caller who has asked to stop waits for just one.
    """
    if incumbent.calls.unanswered and not incumbent.calls.answered:
        fault = f"returned None in all of its {incumbent.calls.unanswered:,} calls, so the plan is that of lpt"
        raise BalancerError(brief.balancer.name, f"{fault}; return an array of operations by units")
    if reason == "time_limit" and not incumbent.is_evaluated:
        message = f"time ran out before {brief.balancer.name} had evaluated a plan; lpt-split stood in"
        warnings.warn(message, KwgWarning, stacklevel=_CALLER_OF_SOLVE)
    incumbent.offer_best()
    if brief.parameters.rebalance:
        rounds = 1 if reason == "callback" else evolution.generation + 1
        efforts = affordable(brief.named.problem, map(evolution.effort_in, range(rounds)))
        rebalancing = Rebalancing(
            problem=incumbent.problem,
            bound=incumbent.bound,
            efforts=None if reason == "time_limit" and brief.parameters.timed else efforts,
            deadline=Deadline(brief.timetable.end),
            cores=brief.timetable.cores,
            seed=brief.parameters.seed,
            splitting=brief.parameters.splitting,
            on_round=incumbent.take_result,
        )
        survivors = [individual.outcome.schedule for individual in evolution.population if individual.outcome]
        starts = [incumbent.schedule, *survivors]
        if replanning := incumbent.replanning:
            starts = [incumbent.result, replanning.matched(incumbent.schedule), replanning.carried_over]
        incumbent.take_result(rebalancing(starts))
    return incumbent.plan(reason)


def _asks_to_stop(returned: object) -> bool:
    """Reads what a callback returned. Any true value stops the search, though only a boolean is surely meant to."""
    if returned and not isinstance(returned, bool | np.bool_):
        cause = f"the callback returned {shown(returned)}, which counts as True and stops the search"
        remedy = "return True to stop, and None or False to go on"
        warnings.warn(f"{cause}; {remedy}", KwgWarning, stacklevel=_CALLER_OF_SOLVE + 1)
    return bool(returned)


def _steering(brief: Brief, initialiser: Initialiser, evolution: Evolution) -> Steering | None:
    """Has a slow balancer evaluate first fit, which shows how to steer for it. Returns None if time runs out first."""
    if is_instant(brief.balancer):
        return named_steering(brief.parameters)
    deadline = brief.timetable.deadline
    first_fit = initialiser.first_fit
    tried = try_out(brief.named.problem, first_fit, brief.balancer, brief.parameters, evolution.pool, deadline)
    if tried is None:
        return None
    schedule, steering = tried
    evolution.calls += calls_for(schedule)
    evolution.add_evaluated(initialiser.evaluated(_outcome(brief, schedule, steering)))
    deadline.keep_back(min(steering.seconds_to_judge(first_fit), deadline.left / 2))
    return steering


def _outcome(brief: Brief, schedule: Schedule, steering: Steering) -> Outcome:
    genome = genome_of(brief.named.problem, schedule)
    return Outcome.of(brief.named, genome, schedule, steering.recorded(brief.balancer))
