"""The toolbox's `evaluate`: repairs and anneals one individual, then balances and dispatches it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from kwg.balancing.balancers import Balancer
from kwg.balancing.calls import Calls
from kwg.jit.arrays import Floats
from kwg.parallel.deadline import Deadline
from kwg.search.annealing.run import Annealing
from kwg.search.compiling import load_annealing
from kwg.search.construction.compaction import compacted
from kwg.search.construction.feasibility import made_feasible
from kwg.search.cost import time_of_variants
from kwg.search.evolution.fitness import TOTAL_TIME, Objectives, Outcome, Score
from kwg.search.evolution.individual import Individual, require_individual
from kwg.search.forms.genome import Genome
from kwg.search.forms.problem import Problem
from kwg.search.forms.schedule import Schedule, balance_section, calls_for
from kwg.search.genes.genes import NO_GENES, Genes, even_prices, has_genes
from kwg.search.parameters import Parameters
from kwg.search.surrogate import Steering

SHAKE_ROOM = 2  # empty variants for the random moves to use, when there is no local search
OWN_COOLING = 0.5  # an annealing that a slow balancer steers is too short to recover from the usual heat
COMPACTION_EFFORT = 2  # times the geometric mean of this effort and the full one, as early compactions need more
MOVES_A_SECOND = 10_000_000  # roughly. An annealing that is shorter than its slow evaluation would waste that


class _Annealed(NamedTuple):
    genome: Genome | None = None  # the best valid one that the annealing met
    evaluations: int = 0
    calls: Calls = Calls()
    genes: Genes = NO_GENES


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """The toolbox's `evaluate`. It draws on nothing but the individual, so any worker gives the same result."""

    plant_digest: str
    parameters: Parameters
    balancer: Balancer
    steering: Steering
    evaluated_by: Mapping[str, Any]
    deadline: Deadline
    insists: bool  # on a valid genome where the annealing finds none; else that individual is given up
    notes_genes: bool = True  # for our crossover
    objectives: Objectives = TOTAL_TIME

    def __call__(self, individual: Individual) -> Score:
        require_individual(individual, self.plant_digest, self.objectives)
        individual.settle()
        named = individual.named
        outcome = individual.outcome
        if outcome and outcome.seed == individual.seed and outcome.evaluated_by == self.evaluated_by:
            return Score.of(named, outcome, self.objectives)
        if self.deadline.overdue or not (self.deadline.left or self.insists):
            return Score.of(named, None)
        genome, evaluations, calls, genes = self._improved(individual)
        outcome = None
        if genome is not None and (schedule := self._schedule(named.problem, genome)) is not None:
            evaluations += genome.busy_sections
            calls += calls_for(schedule)
            if self.notes_genes and has_genes(named.problem, genome):
                genes = Genes.joined([genes, Genes.of_plan(named.problem, genome, schedule)])
            outcome = Outcome.of(named, genome, schedule, self.evaluated_by)._replace(seed=individual.seed, genes=genes)
            individual.outcome = outcome
        score = Score.of(named, outcome, self.objectives)
        score.evaluations = evaluations
        score.calls = calls
        score.genes = genes
        return score

    def _improved(self, individual: Individual) -> _Annealed:
        """Where a valid genome is wanted at any price, a second annealing starts from one."""
        first = self._annealed(individual, self._compacted(individual))
        if first.genome or not (self.insists or self.parameters.effort == 0):
            return first
        feasible = made_feasible(individual.named.problem, individual.genome)
        second = self._annealed(individual, feasible)
        evaluations = first.evaluations + second.evaluations
        return _Annealed(second.genome or feasible, evaluations, first.calls + second.calls, second.genes)

    def _compacts_to(self, individual: Individual) -> int | None:
        return individual.compacts_to if self.parameters.local_search and self.parameters.effort else None

    def _compacted(self, individual: Individual) -> Genome:
        if not (variants := self._compacts_to(individual)):
            return individual.genome
        most = self.parameters.effort
        effort = COMPACTION_EFFORT * math.sqrt(most * min(most, individual.effort or most))
        return compacted(individual.named.problem, individual.genome, variants, effort, self.deadline, individual.seed)

    def _annealed(self, individual: Individual, genome: Genome) -> _Annealed:
        parameters = self.parameters
        if parameters.effort == 0:
            return _Annealed()
        surrogate = self.steering.surrogate
        moves = self._moves(individual, genome)
        temperature = individual.temperature
        if self.steering.own_fraction and individual.total is not None and individual.seed % 2:  # every other offspring
            surrogate = None
            moves = math.ceil(moves * self.steering.own_fraction)
            temperature *= OWN_COOLING
        start = genome if parameters.local_search else genome.with_empty_variants(SHAKE_ROOM)
        problem = individual.named.problem
        prices = self._prices(individual, start)
        load_annealing(plain=not problem.shop)  # a new worker would else take loading for the pace of its annealing
        annealing = Annealing(problem, start, surrogate or self.balancer, self.deadline, individual.seed, prices)
        if parameters.local_search:
            is_compacted = bool(self._compacts_to(individual))
            found = annealing.improve(temperature, moves, splitting=parameters.splitting, compacted=is_compacted)
        else:
            found = annealing.shake(splitting=parameters.splitting)
        best = found.without_empty_variants() if found else None
        evaluations = 0 if surrogate else annealing.evaluations
        return _Annealed(best, evaluations, annealing.support.calls(), annealing.support.genes())

    def _moves(self, individual: Individual, genome: Genome) -> int:
        processes = len(individual.named.processes)
        effort = individual.effort or self.parameters.effort
        if self.parameters.timed:
            effort = max(effort, self.steering.seconds_to_judge(genome) * MOVES_A_SECOND / processes)
        return int(min(self.parameters.effort, effort) * processes)

    def _prices(self, individual: Individual, genome: Genome) -> Floats | None:
        problem = individual.named.problem
        if not (self.notes_genes and has_genes(problem, genome)):
            return None
        if individual.prices is not None:
            return individual.prices
        if_level = time_of_variants(problem.changeover, genome.variants, problem.whole_mean_load)
        return even_prices(problem, individual.total or if_level)

    def _schedule(self, problem: Problem, genome: Genome) -> Schedule | None:
        """Returns None if a slow balancer is still at it when nobody waits any more."""
        schedule: Schedule = []
        for variant in genome.sections():
            schedule.append([])
            for section in variant:
                if self.deadline.overdue:
                    return None
                schedule[-1].append(balance_section(problem, self.balancer, *section))
        return schedule
