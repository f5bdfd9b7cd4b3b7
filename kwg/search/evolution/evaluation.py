"""The toolbox's `evaluate`: repairs and anneals one individual, then balances and dispatches it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from kwg.balancing.balancers import Balancer
from kwg.jit.arrays import Floats
from kwg.parallel.deadline import Deadline
from kwg.search.evolution.feasibility import made_feasible
from kwg.search.evolution.genes import NO_GENES, Genes, even_prices, has_genes
from kwg.search.evolution.genome import Genome
from kwg.search.evolution.individual import Individual, Outcome, Score, require_individual
from kwg.search.evolution.packing import packed
from kwg.search.evolution.surrogate import Steering
from kwg.search.finishing.schedule import Schedule, balance_section
from kwg.search.local_search.run import LocalSearch, compile_local_search
from kwg.search.local_search.shop.run import ShopSearch, compile_shop_search
from kwg.search.parameters import Parameters
from kwg.search.problem import Problem

SHAKE_ROOM = 2  # empty variants for the random moves to use, when there is no local search
OWN_COOLING = 0.5  # an annealing that a slow balancer steers is too short to recover from the usual heat
PACKING_EFFORT = 2  # times the geometric mean of this and the full effort: early packings need more than annealings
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
    notes_genes: bool = True  # for our crossover

    def __call__(self, individual: Individual) -> Score:
        require_individual(individual, self.plant_digest)
        named, outcome = individual.named, individual.outcome
        if outcome and outcome.seed == individual.seed and outcome.evaluated_by == self.evaluated_by:
            return Score.of(named, outcome)
        if self.deadline.overdue or not (self.deadline.left or self.insists):
            return Score.of(named, None)
        genome, evaluations, genes = self._annealed(individual, self._packed(individual))
        if genome is None and (self.insists or self.parameters.effort == 0):
            feasible = made_feasible(named.problem, individual.genome)
            genome, more, genes = self._annealed(individual, feasible)
            genome, evaluations = genome or feasible, evaluations + more
        if genome is None or (schedule := self._schedule(named.problem, genome)) is None:
            return Score.of(named, None, evaluations, genes)
        if self.notes_genes and has_genes(named.problem, genome):
            genes = Genes.joined([genes, Genes.of_plan(named.problem, genome, schedule)])
        individual.outcome = Outcome(genome, schedule, self.evaluated_by, individual.seed, genes)
        return Score.of(named, individual.outcome, evaluations + genome.busy_sections, genes)

    def _packs(self, individual: Individual) -> bool:
        searches = self.parameters.local_search and self.parameters.effort > 0
        return searches and individual.packs_to is not None and individual.named.problem.shop is None

    def _packed(self, individual: Individual) -> Genome:
        problem, genome, most = individual.named.problem, individual.genome, self.parameters.effort
        if not (self._packs(individual) and individual.packs_to):
            return genome
        compile_local_search()
        effort = PACKING_EFFORT * math.sqrt(most * min(most, individual.effort or most))
        return packed(problem, genome, individual.packs_to, effort, self.deadline, individual.seed)

    def _prices(self, individual: Individual, genome: Genome) -> Floats | None:
        problem = individual.named.problem
        if not (self.notes_genes and has_genes(problem, genome)):
            return None
        total = individual.total or genome.variants * problem.changeover + problem.mean_load
        return even_prices(problem, total) if individual.prices is None else individual.prices

    def _annealed(self, individual: Individual, genome: Genome) -> tuple[Genome | None, int, Genes]:
        """The best valid genome that it met, the calls of the balancer, and the genes that it noted."""
        problem, parameters, surrogate = individual.named.problem, self.parameters, self.steering.surrogate
        if parameters.effort == 0:
            return None, 0, NO_GENES
        (compile_shop_search if problem.shop else compile_local_search)()
        moves, temperature = self._moves(individual, self.steering.seconds_to_judge(genome)), individual.temperature
        if self.steering.own_share and individual.total is not None and individual.seed % 2:  # every other offspring
            surrogate, moves, temperature = None, math.ceil(moves * self.steering.own_share), temperature * OWN_COOLING
        start = genome if parameters.local_search else genome.with_empty_variants(SHAKE_ROOM)
        kind, steerer = ShopSearch if problem.shop else LocalSearch, surrogate or self.balancer
        prices = self._prices(individual, start)
        search = kind(problem, *start, start.missing(problem), steerer, self.deadline, individual.seed, prices)
        if parameters.local_search:
            found = search.improve(temperature, moves, splitting=parameters.splitting, packed=self._packs(individual))
        else:
            found = search.shake(splitting=parameters.splitting)
        best = Genome.of(*found).without_empty_variants() if found else None
        return best, 0 if surrogate else search.evaluations, Genes.sighted(search.sightings)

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
