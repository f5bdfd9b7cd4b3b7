"""The toolbox's `evaluate`: repairs and anneals one individual, then balances and dispatches it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from kwg.balancing.balancers import Balancer
from kwg.parallel.deadline import Deadline
from kwg.search.evolution.feasibility import made_feasible
from kwg.search.evolution.genome import Genome
from kwg.search.evolution.individual import Individual, Outcome, Score, require_individual
from kwg.search.evolution.surrogate import Steering
from kwg.search.finishing.schedule import Schedule, balance_section
from kwg.search.local_search.run import LocalSearch, compile_local_search
from kwg.search.local_search.shop.run import ShopSearch, compile_shop_search
from kwg.search.parameters import Parameters
from kwg.search.problem import Problem

SHAKE_ROOM = 2  # empty variants for the random moves to use, when there is no local search
OWN_COOLING = 0.5  # an annealing that a slow balancer steers is too short to recover from the usual heat
MOVES_A_SECOND = 10_000_000  # roughly. An annealing that is shorter than its slow evaluation would waste that


@dataclass(frozen=True)
class Evaluator:
    """It draws on nothing but the individual, so the result is the same in any thread or process."""

    plant_digest: str
    parameters: Parameters
    balancer: Balancer
    evaluated_by: Mapping[str, Any]
    steering: Steering
    deadline: Deadline
    insists: bool  # on a valid genome where the annealing finds none; else that individual is given up

    def __call__(self, individual: Individual) -> Score:
        require_individual(individual, self.plant_digest)
        named, outcome = individual.named, individual.outcome
        if outcome and outcome.seed == individual.seed and outcome.evaluated_by == self.evaluated_by:
            return Score.of(named, outcome)
        if self.deadline.overdue or not (self.deadline.left or self.insists):
            return Score.of(named, None)
        genome, evaluations = self._annealed(individual, individual.genome)
        if genome is None and (self.insists or self.parameters.effort == 0):
            feasible = made_feasible(named.problem, individual.genome)
            genome, more = self._annealed(individual, feasible)
            genome, evaluations = genome or feasible, evaluations + more
        if genome is None or (schedule := self._schedule(named.problem, genome)) is None:
            return Score.of(named, None, evaluations)
        individual.outcome = Outcome(genome, schedule, self.evaluated_by, individual.seed)
        return Score.of(named, individual.outcome, evaluations + genome.busy_sections)

    def _annealed(self, individual: Individual, genome: Genome) -> tuple[Genome | None, int]:
        """The best valid genome that it met, and the calls of the balancer."""
        problem, parameters, surrogate = individual.named.problem, self.parameters, self.steering.surrogate
        if parameters.effort == 0:
            return None, 0
        (compile_shop_search if problem.shop else compile_local_search)()
        moves, temperature = self._moves(individual, self.steering.seconds_to_judge(genome)), individual.temperature
        if self.steering.own_share and individual.total is not None and individual.seed % 2:  # every other offspring
            surrogate, moves, temperature = None, math.ceil(moves * self.steering.own_share), temperature * OWN_COOLING
        start = genome if parameters.local_search else genome.with_empty_variants(SHAKE_ROOM)
        steerer = surrogate or self.balancer
        kind = ShopSearch if problem.shop else LocalSearch
        search = kind(problem, *start, start.missing(problem), steerer, self.deadline, individual.seed)
        if parameters.local_search:
            found = search.improve(temperature, moves, splitting=parameters.splitting)
        else:
            found = search.shake(splitting=parameters.splitting)
        return Genome.of(*found).without_empty_variants() if found else None, 0 if surrogate else search.evaluations

    def _moves(self, individual: Individual, judging: float) -> int:
        processes, most = len(individual.named.processes), self.parameters.effort
        worthwhile = judging * MOVES_A_SECOND / processes if self.parameters.timed else 0
        return int(min(most, max(individual.effort or most, worthwhile)) * processes)

    def _schedule(self, problem: Problem, genome: Genome) -> Schedule | None:
        """None if a slow balancer is still at it when nobody waits any more."""
        schedule: Schedule = []
        for variant in genome.sections():
            schedule.append([])
            for section in variant:
                if self.deadline.overdue:
                    return None
                schedule[-1].append(balance_section(problem, self.balancer, *section))
        return schedule
