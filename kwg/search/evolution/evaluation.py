"""The toolbox's `evaluate`: repairs and anneals one individual, then balances and dispatches it."""

import math
import random
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from kwg.balancing.balancers import Balancer, levels_at_once
from kwg.balancing.calls import Calls
from kwg.jit.arrays import Floats
from kwg.parallel.deadline import Deadline
from kwg.search.annealing.run import Annealing
from kwg.search.annealing.temperatures import COOLEST, has_free_variants
from kwg.search.compiling import load_annealing
from kwg.search.construction.compaction import compacted
from kwg.search.construction.feasibility import made_feasible
from kwg.search.construction.recounting import with_spare_variants
from kwg.search.construction.reordering import (
    can_be_reordered,
    has_equal_tools,
    is_job_sequencing,
    one_by_one,
    reordered,
)
from kwg.search.construction.repatterning import repatterned
from kwg.search.cost import NO_ORDERS
from kwg.search.evolution.fitness import Objectives, Outcome, Score
from kwg.search.evolution.individual import Individual, require_individual
from kwg.search.evolution.treatment import Treatment
from kwg.search.finishing.resplit import resplit
from kwg.search.forms.balanced import Schedule
from kwg.search.forms.excerpt import Excerpt
from kwg.search.forms.genome import Genome
from kwg.search.forms.problem import Problem
from kwg.search.forms.schedule import calls_for, carried_schedule, genome_of, schedule_in_time
from kwg.search.genes.genes import NO_GENES, Genes, even_prices, has_genes
from kwg.search.parameters import Parameters
from kwg.search.surrogate import Steering

SHAKE_ROOM = 2  # empty variants for the random moves to use, when there is no local search
SPARE_VARIANTS = 5  # for an annealing to fill, where only set-ups take time and a variant is free
MOST_SPARE_FOR_ORDERS = 2  # likewise where orders have dates, and a further variant may make some less late
OWN_COOLING = 0.5  # an annealing that a slow balancer steers is too short to recover from the usual heat
COMPACTION_EFFORT = 2  # times the geometric mean of this effort and the full one, as early compactions need more
TOUCH_UP = 6  # times fewer moves than an annealing that has to find new groups
MANY_STEPS = 2000  # where set-ups take time, the offspring of a plant with more are not re-split or balanced again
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
    objectives: Objectives | None = None  # the plant's usual ones

    def __call__(self, individual: Individual) -> Score:
        require_individual(individual, self.plant_digest, self.objectives)
        individual.settle()
        named = individual.named
        outcome = individual.outcome
        if outcome and outcome.seed == individual.seed and outcome.evaluated_by == self.evaluated_by:
            return Score.of(named, outcome, self.objectives)
        if self.deadline.overdue or not (self.deadline.left or self.insists):
            return Score.of(named, None)
        treatment = self._treatment(individual)
        kept, genome = individual.genome.cut_before(len(treatment.kept))
        excerpt = Excerpt.of(self._problem_for(individual), genome, kept)
        found, evaluations, calls, genes = self._improved(individual, excerpt, treatment)
        found = None if found is None else excerpt.restored(found)
        outcome = None
        if found and (schedule := self._schedule(named.problem, found)):
            evaluations += found.busy_sections
            calls += calls_for(schedule)
            genome = kept.followed_by(found)
            outcome = Outcome.of(named, genome, treatment.kept + schedule, self.evaluated_by)
            if self.notes_genes and has_genes(named.problem, genome):
                genes = Genes.joined([genes, Genes.of_plan(named.problem, genome, outcome.schedule)])
            outcome = outcome._replace(seed=individual.seed, genes=genes)
            individual.outcome = outcome
        score = Score.of(named, outcome, self.objectives)
        score.evaluations = evaluations
        score.calls = calls
        score.genes = genes
        return score

    def _problem_for(self, individual: Individual) -> Problem:
        """An annealing puts lateness first. Half ignore the dates if it is a later objective, and all if it is none."""
        problem = individual.named.problem
        objectives = individual.objectives
        heeds_dates = objectives[0] == "lateness" or ("lateness" in objectives and individual.seed % 2 == 0)
        return problem if heeds_dates else problem._replace(orders=NO_ORDERS)

    def _schedule(self, problem: Problem, genome: Genome) -> Schedule | None:
        """With set-up times, a large plant keeps the loadings that the balancer has levelled in its annealing."""
        is_levelled = self._searches and levels_at_once(self.balancer) and not self.steering.surrogate
        if is_levelled and problem.fixtures and len(problem.steps) > MANY_STEPS:
            return carried_schedule(problem, genome.sections())
        return schedule_in_time(problem, genome.sections(), self.balancer, self.deadline)

    def _treatment(self, individual: Individual) -> Treatment:
        """Without an annealing there is none. And no variant is kept as another balancer has left it."""
        treatment = individual.treatment
        if not self.parameters.splitting:
            treatment = treatment._replace(repatterns=False)
        is_foreign = treatment.parent is not None and treatment.parent.evaluated_by != self.evaluated_by
        return treatment if self._searches and not is_foreign else Treatment()

    @property
    def _searches(self) -> bool:
        return self.parameters.local_search and self.parameters.effort > 0

    def _improved(self, individual: Individual, excerpt: Excerpt, treatment: Treatment) -> _Annealed:
        """Where a valid genome is wanted at any price, a second annealing starts from one."""
        problem, genome, _ = excerpt
        if is_job_sequencing(problem) and self._searches:
            return self._sequenced(individual, problem, genome)
        first = self._annealed(individual, problem, self._treated(individual, excerpt, treatment), treatment)
        if first.genome or not (self.insists or self.parameters.effort == 0):
            return first
        feasible = made_feasible(problem, genome)
        second = self._annealed(individual, problem, feasible, treatment)
        evaluations = first.evaluations + second.evaluations
        return _Annealed(second.genome or feasible, evaluations, first.calls + second.calls, second.genes)

    def _sequenced(self, individual: Individual, problem: Problem, genome: Genome) -> _Annealed:
        """Where only the order matters, an annealing of that is all, unless it cannot count exactly."""
        genome = reordered(
            problem, one_by_one(problem, genome), self._effort(individual), self.deadline, individual.seed
        )
        if has_equal_tools(problem):
            return _Annealed(genome)
        annealed = self._annealed(individual, problem, genome, Treatment(touches_up=True))
        return annealed._replace(genome=annealed.genome or genome)

    def _effort(self, individual: Individual) -> float:
        return min(self.parameters.effort, individual.effort or self.parameters.effort)

    def _treated(self, individual: Individual, excerpt: Excerpt, treatment: Treatment) -> Genome:
        """Returns the genome that the annealing starts from."""
        problem, genome, _ = excerpt
        most = self.parameters.effort
        effort = self._effort(individual)
        if treatment.compacts_to:
            effort = COMPACTION_EFFORT * math.sqrt(most * effort)
            return compacted(problem, genome, treatment.compacts_to, effort, self.deadline, individual.seed)
        if treatment.repatterns:
            moves = int(effort * len(problem.processes))
            return repatterned(problem, genome, moves, self.deadline, individual.seed)
        if treatment.reorders and can_be_reordered(problem, genome):
            return reordered(problem, genome, effort, self.deadline, individual.seed)
        return genome

    def _annealed(self, individual: Individual, problem: Problem, genome: Genome, treatment: Treatment) -> _Annealed:
        parameters = self.parameters
        if parameters.effort == 0:
            return _Annealed()
        surrogate = self.steering.surrogate
        moves = self._moves(individual, problem, genome)
        temperature = individual.temperature
        if treatment.touches_up or treatment.repatterns:
            moves //= TOUCH_UP
            temperature = COOLEST
        if self.steering.own_fraction and individual.total is not None and individual.seed % 2:  # every other offspring
            surrogate = None
            moves = math.ceil(moves * self.steering.own_fraction)
            temperature *= OWN_COOLING
        start = genome if parameters.local_search else genome.with_empty_variants(SHAKE_ROOM)
        if has_free_variants(problem) and problem.units > 1:
            start = with_spare_variants(problem, start, SPARE_VARIANTS, random.Random(individual.seed))
        elif problem.is_dated:
            rng = random.Random(individual.seed)
            start = with_spare_variants(problem, start, rng.randint(0, MOST_SPARE_FOR_ORDERS), rng)
        prices = None if treatment.parent else self._prices(individual, start)
        load_annealing(plain=not problem.shop)  # a new worker would else take loading for the pace of its annealing
        annealing = Annealing(problem, start, surrogate or self.balancer, self.deadline, individual.seed, prices)
        if parameters.local_search:
            is_compacted = bool(treatment.compacts_to)
            found = annealing.improve(temperature, moves, splitting=parameters.splitting, compacted=is_compacted)
        else:
            found = annealing.shake(splitting=parameters.splitting)
        best = found.without_empty_variants() if found else None
        if best and problem.fixtures and self._searches and parameters.splitting and len(problem.steps) <= MANY_STEPS:
            best = genome_of(problem, resplit(problem, carried_schedule(problem, best.sections()), self.deadline))
        evaluations = 0 if surrogate else annealing.evaluations
        return _Annealed(best, evaluations, annealing.support.calls(), annealing.support.genes())

    def _moves(self, individual: Individual, problem: Problem, genome: Genome) -> int:
        processes = len(problem.processes)
        effort = self._effort(individual)
        if self.parameters.timed:
            effort = max(effort, self.steering.seconds_to_judge(genome) * MOVES_A_SECOND / processes)
        return int(min(self.parameters.effort, effort) * processes)

    def _prices(self, individual: Individual, genome: Genome) -> Floats | None:
        problem = individual.named.problem
        if not (self.notes_genes and has_genes(problem, genome)):
            return None
        if individual.prices is not None:
            return individual.prices
        return even_prices(problem, individual.total or problem.total_if_level(genome.variants))
