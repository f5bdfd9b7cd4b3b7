"""CAE-KWG's individuals, and how they are founded, crossed, mutated and culled."""

import copy
import math
import random
from typing import Any, Self

import numpy as np
from deap import base

from kwg.jit.arrays import Ints
from kwg.search.evolution.first_fit import deal_units, fewest_sections, first_fit, most_sections
from kwg.search.evolution.genome import Genome
from kwg.search.finishing.schedule import Schedule
from kwg.search.problem import Problem, total_work

FOUNDERS_PER_FIRST_FIT = 8
SPREAD = 0.12  # the share of variants that each founder has more than the one before
COOLEST, COOLEST_CHILD, HOTTEST = 0.02, 0.06, 0.45  # heats
IDLE_WEIGHT = 3  # against changeovers, in the odds of more variants against fewer
MOST_DISSOLVED = 0.1  # the share of variants that may go with the first
ALIKE = 0.83


class TotalTime(base.Fitness):  # type: ignore[misc]
    weights = (-1,)


class Individual:
    """A genome, which may lack pieces until it is evaluated. `temperature` is where its annealing starts."""

    def __init__(self, genome: Genome, temperature: float) -> None:
        self.genome, self.temperature = genome, temperature
        self.schedule: Schedule = []
        self.fitness = TotalTime()

    @property
    def total(self) -> int:
        return int(-self.fitness.wvalues[0])  # `values` divides, and so rounds a large total

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """Genomes and schedules are never changed in place, so a clone shares them."""
        clone = copy.copy(self)
        clone.fitness = copy.deepcopy(self.fitness)
        return clone


class Founders:
    """Founder 0 is first fit. Later ones have more and more variants to spread into, and other unit_counts."""

    def __init__(self, problem: Problem, rng: random.Random) -> None:
        self._problem, self._rng = problem, rng
        self._first_fits: dict[tuple[int, int], Genome] = {}

    def create(self, number: int) -> Individual:
        fewest, most = fewest_sections(self._problem), most_sections(self._problem)
        batch, rank = divmod(number, FOUNDERS_PER_FIRST_FIT)
        sections = self._rng.randint(fewest, most) if number % 2 else fewest
        if (batch, sections) not in self._first_fits:
            unit_counts = deal_units(self._problem, sections, most)
            self._first_fits[batch, sections] = first_fit(self._problem, unit_counts, self._rng)
        genome = self._first_fits[batch, sections]
        for _ in range(min(round(genome.variants * SPREAD * rank), 3 * rank)):
            genome = _with_variant_split(genome, self._rng)
        return Individual(genome, HOTTEST)


def cross(
    problem: Problem, rng: random.Random, mother: Individual, father: Individual
) -> tuple[Individual, Individual]:
    """The child inherits whole variants: some of the mother's, then those of the father's that add the most."""
    ours, theirs = mother.genome, father.genome
    count = rng.choice([ours.variants, theirs.variants])
    child = ours.only(rng.sample(range(ours.variants), rng.randint(1, max(1, min(ours.variants, count - 1)))))
    lacking = child.missing(problem) / problem.processes["forecast"]
    process, variant = theirs.plans["process"], theirs.variant_of_plans
    share = theirs.plans["pieces"] / problem.processes["forecast"][process]
    chosen: list[int] = []
    for _ in range(min(count - child.variants, theirs.variants)):
        news = np.bincount(variant, np.minimum(share, lacking[process]), theirs.variants) / np.bincount(variant, share)
        news[chosen] = -1
        chosen.append(int(news.argmax()))
        np.subtract.at(lacking, process[variant == chosen[-1]], share[variant == chosen[-1]])
        lacking = lacking.clip(0)
    mother.genome = child.followed_by(theirs.only(chosen)).cut_to_forecasts(problem)
    mother.temperature = _temperature(rng)
    return mother, father


def mutate(problem: Problem, rng: random.Random, individual: Individual) -> tuple[Individual]:
    """Changes the number of variants, trades one for half of another, or leaves the change to the local search."""
    genome, draw = individual.genome, rng.random()
    if draw < 1 / 3:
        genome = _with_other_count(problem, genome, individual.total, rng)
    elif draw < 1 / 2:
        genome = _with_variant_split(_with_variant_dissolved(genome, rng), rng)
    individual.genome, individual.temperature = genome, _temperature(rng)
    return (individual,)


def prune(problem: Problem, rng: random.Random, individual: Individual, record: int) -> None:
    """Dissolves variants while their changeovers would keep even a perfect balance from beating the record."""
    room = record - -(-total_work(problem) // problem.units)
    while individual.genome.variants > 1 and individual.genome.variants * problem.changeover >= room > 0:
        individual.genome = _with_variant_dissolved(individual.genome, rng)


def _temperature(rng: random.Random) -> float:
    return math.exp(rng.uniform(math.log(COOLEST_CHILD), math.log(HOTTEST)))


def _with_other_count(problem: Problem, genome: Genome, total: int, rng: random.Random) -> Genome:
    """Fewer variants are likelier where changeovers cost much, and one more where units stand idle."""
    changeovers = genome.variants * problem.changeover
    idle = total - changeovers - total_work(problem) / problem.units
    if rng.random() * (changeovers + IDLE_WEIGHT * idle) >= changeovers:
        return _with_variant_split(genome, rng)
    for _ in range(1 + int(rng.random() * MOST_DISSOLVED * genome.variants)):
        genome = _with_variant_dissolved(genome, rng)
    return genome


def _with_variant_dissolved(genome: Genome, rng: random.Random) -> Genome:
    """Of two variants, the one with fewer plans goes. An only one stays."""
    if genome.variants == 1:
        return genome
    sizes = np.bincount(genome.variant_of_plans, minlength=genome.variants)
    victim = min(rng.choices(range(genome.variants), k=2), key=lambda variant: sizes[variant])
    return genome.only([variant for variant in range(genome.variants) if variant != victim])


def _with_variant_split(genome: Genome, rng: random.Random) -> Genome:
    """A new variant with the unit_counts of an old one takes over about half of its plans."""
    variant = int(genome.variant_of_plans[rng.randrange(len(genome.plans))]) if len(genome.plans) else 0
    plans = genome.plans.copy()
    for index in np.flatnonzero(genome.variant_of_plans == variant):
        if rng.random() < 0.5:
            plans["section"][index] += (genome.variants - variant) * genome.places
    return Genome(np.concatenate([genome.unit_counts, genome.unit_counts[variant : variant + 1]]), plans).with_plans(
        plans
    )


def survivors(candidates: list[Individual], count: int) -> list[Individual]:
    """The best, where one that is much like a better one counts only if places are left. Newer ones win ties."""
    distinct: list[tuple[Individual, Ints]] = []
    alike = []
    for candidate in sorted(candidates[::-1], key=lambda individual: individual.total):  # noqa: C415
        sections_of = _main_sections(candidate.genome)
        rivals = (theirs for other, theirs in distinct if other.genome.variants == candidate.genome.variants)
        if any(_likeness(sections_of, theirs) > ALIKE for theirs in rivals):
            alike.append(candidate)
        else:
            distinct.append((candidate, sections_of))
    return ([individual for individual, _ in distinct] + alike)[:count]


def _main_sections(genome: Genome) -> Ints:
    """By process, the section with most of its pieces."""
    plans = genome.plans[np.lexsort((genome.plans["pieces"], genome.plans["process"]))]
    return np.asarray(plans["section"][np.diff(plans["process"], append=-1) != 0])


def _likeness(ours: Ints, theirs: Ints) -> float:
    """Of the pairs of processes that share a section in one genome, the fraction that do in both."""
    both, one, other = (_pairs(labels) for labels in (ours * (theirs.max() + 1) + theirs, ours, theirs))
    return both / max(one, other) if one or other else 1.0


def _pairs(labels: Ints) -> int:
    counts = np.unique(labels, return_counts=True)[1]
    return int(counts @ (counts - 1))
