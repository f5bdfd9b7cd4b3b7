"""CAE-KWG's parts for a loop of the caller's: the toolbox that solver.py runs on, and `plan` to end with."""

import math
import time
from dataclasses import dataclass
from functools import cached_property

from kwg.balancing.balancers import Balancer, adapted, is_instant
from kwg.model.errors import InputError
from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.parallel.deadline import Deadline
from kwg.parallel.pools import threads
from kwg.search.bounds.total import lower_bound
from kwg.search.evolution.evaluation import Evaluator
from kwg.search.evolution.individual import Individual, require_individual
from kwg.search.evolution.initialisation import Initialiser
from kwg.search.evolution.surrogate import named_steering, try_out
from kwg.search.evolution.toolbox import Toolbox, toolbox_of
from kwg.search.finishing import rebalance as finishing
from kwg.search.finishing.schedule import total_time
from kwg.search.finishing.to_plan import plan_of
from kwg.search.from_plant import require_fit
from kwg.search.grouping import NamedProblem
from kwg.search.parameters import Parameters
from kwg.search.workers import compile_search

PARAMETERS = ("seed", "balancer", "surrogate", "effort", "local_search", "splitting", "time_limit")  # that apply


def open_toolbox(plant: Plant, parameters: Parameters, balancer: Balancer) -> Toolbox:
    named = NamedProblem.of(plant)
    if not named.processes:
        raise InputError("the plant has no forecast above 0, so there is nothing to evolve; give a process one")
    require_fit(plant, balancer)
    compile_search(balancer := adapted(balancer), rebalance=False, plain=plant.is_plain)
    deadline = Deadline(math.inf if parameters.time_limit is None else time.monotonic() + parameters.time_limit)
    initialiser, steering = Initialiser(named, parameters.seed), named_steering(parameters)
    if parameters.effort and not is_instant(balancer):
        with threads(1, never := Deadline(math.inf)) as pool:
            tried = try_out(named.problem, initialiser.first_fit.only([0]), balancer, parameters, pool, never)
        steering = tried[1] if tried else steering
    used = {key: value for key, value in parameters.recorded().items() if key in PARAMETERS}
    evaluated_by = used | balancer.recorded | steering.recorded(balancer)
    evaluator = Evaluator(named.digest, parameters, balancer, evaluated_by, steering, deadline, insists=True)
    toolbox = toolbox_of(initialiser, evaluator, {})
    toolbox.register("plan", _Planner(plant, named, evaluator).plan)
    return toolbox


@dataclass
class _Planner:
    plant: Plant
    named: NamedProblem
    evaluator: Evaluator

    @cached_property
    def bound(self) -> int:
        return lower_bound(self.named.problem)

    def plan(self, individual: Individual, *, rebalance: bool = False, time_limit: float = math.inf) -> Plan:
        """The individual's plan, checked. With `rebalance` it gets solve's last step, for up to so many seconds."""
        require_individual(individual, self.named.digest)
        outcome = individual.outcome or self.evaluator(individual).outcome
        assert outcome is not None  # this evaluator insists, and is never overdue
        problem, parameters, schedule = individual.named.problem, self.evaluator.parameters, outcome.schedule
        if rebalance:
            deadline = Deadline(time.monotonic() + time_limit)
            schedule = finishing.rebalance(problem, schedule, 1, deadline, splitting=parameters.splitting)
        gain = self.plant.clock.time(total_time(problem, outcome.schedule) - total_time(problem, schedule))
        about = {
            "parameters": {**outcome.evaluated_by, "rebalance": rebalance},
            "rebalance_gain": gain if rebalance else None,
        }
        return plan_of(self.plant, problem, schedule, self.bound, seed=parameters.seed, **about)
