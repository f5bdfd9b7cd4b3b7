"""CAE-KWG's parts for a loop of the caller's: the toolbox that solver.py runs on, and `plan` to end with."""

import itertools
import math
import time
import warnings
from dataclasses import dataclass
from functools import cached_property

from kwg.balancing.balancers import Balancer, is_instant
from kwg.jit.parts import load_parts
from kwg.model.errors import InputError, KwgWarning
from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.parallel.deadline import Deadline
from kwg.parallel.pools import threads
from kwg.search.bounds.total import lower_bound
from kwg.search.compiling import evaluation_parts, rebalancing_parts
from kwg.search.cost import Cost, cost_of, gain_of
from kwg.search.evolution.evaluation import Evaluation
from kwg.search.evolution.fitness import Objectives, usual_objectives
from kwg.search.evolution.individual import Individual, require_individual
from kwg.search.evolution.initialisation import Initialiser
from kwg.search.evolution.toolbox import Toolbox, toolbox_of
from kwg.search.finishing.rebalance import EFFORT, Rebalancing, affordable, seconds_wanted
from kwg.search.finishing.to_plan import plan_of
from kwg.search.forms.balanced import Schedule
from kwg.search.forms.from_plant import require_fit
from kwg.search.forms.grouping import NamedProblem
from kwg.search.forms.schedule import calls_for
from kwg.search.parameters import Parameters
from kwg.search.surrogate import named_steering, try_out
from kwg.search.workers import adapted_here

PARAMETERS = ("seed", "balancer", "surrogate", "effort", "local_search", "splitting", "time_limit")  # that apply


def open_toolbox(plant: Plant, parameters: Parameters, balancer: Balancer, objectives: Objectives | None) -> Toolbox:
    named = NamedProblem.of(plant)
    objectives = objectives or usual_objectives(named.problem)
    if not named.processes:
        raise InputError("the plant has no forecast above 0, so there is nothing to evolve; give a process one")
    require_fit(plant, balancer)
    load_parts(evaluation_parts(plant, parameters, balancer))
    balancer = adapted_here(plant, balancer)
    deadline = Deadline(math.inf if parameters.time_limit is None else time.monotonic() + parameters.time_limit)
    initialiser = Initialiser(named, parameters.seed, objectives, splitting=parameters.splitting)
    steering = named_steering(parameters)
    if parameters.effort and not is_instant(balancer):
        with threads(1, never := Deadline(math.inf)) as pool:
            tried = try_out(named.problem, initialiser.first_fit.only([0]), balancer, parameters, pool, never)
        steering = tried[1] if tried else steering
    used = {key: value for key, value in parameters.recorded().items() if key in PARAMETERS}
    evaluation = Evaluation(
        plant_digest=named.digest,
        parameters=parameters,
        balancer=balancer,
        steering=steering,
        evaluated_by=used | steering.recorded(balancer),
        deadline=deadline,
        insists=True,
        objectives=objectives,
    )
    toolbox = toolbox_of(initialiser, evaluation, {})
    toolbox.register("clone", Individual.offspring_on_any_island)
    toolbox.register("plan", _Planner(plant, named, evaluation).plan)
    return toolbox


@dataclass
class _Planner:
    plant: Plant
    named: NamedProblem
    evaluation: Evaluation

    @cached_property
    def bound(self) -> int:
        return lower_bound(self.named.problem)

    def plan(self, individual: Individual, *, rebalance: bool = False, time_limit: float = math.inf) -> Plan:
        """Returns the individual's plan, checked.

        With `rebalance` it gets solve's last step, for up to so many seconds, or else for a fixed number of moves.
        """
        require_individual(individual, self.named.digest)
        individual.settle()
        outcome = individual.outcome or self.evaluation(individual).outcome
        assert outcome is not None  # this evaluation insists, and is never overdue
        problem = individual.named.problem
        parameters = self.evaluation.parameters
        schedule = outcome.schedule
        if rebalance:
            schedule = self._rebalanced(schedule, time_limit)
        gain = self.plant.clock.time(gain_of(outcome.cost, cost_of(problem, schedule)))
        if (unanswered := calls_for(outcome.schedule).unanswered_share) == 1:
            message = "the balancer returned None for every section, so the plan is that of lpt"
            warnings.warn(message, KwgWarning, stacklevel=2)
        about = {
            "parameters": {**outcome.evaluated_by, "rebalance": rebalance},
            "rebalance_gain": gain if rebalance else None,
            "unanswered": unanswered,
        }
        return plan_of(self.plant, problem, schedule, self.bound, seed=parameters.seed, **about)

    def _rebalanced(self, schedule: Schedule, time_limit: float) -> Schedule:
        load_parts(rebalancing_parts(self.plant))
        problem = self.named.problem
        efforts = None
        if math.isfinite(time_limit):
            time_limit = min(time_limit, seconds_wanted(problem, cores=1))
        else:
            efforts = affordable(problem, itertools.repeat(EFFORT))
        rebalancing = Rebalancing(
            problem=problem,
            bound=Cost(problem.orders.least_lateness, self.bound),
            efforts=efforts,
            cores=1,
            deadline=Deadline(time.monotonic() + time_limit),
            seed=self.evaluation.parameters.seed,
            splitting=self.evaluation.parameters.splitting,
        )
        return rebalancing([schedule])
