"""Gives the variants of a line of one-slot units new patterns, where every process is a single operation."""

import numpy as np

from kwg.parallel.deadline import Deadline
from kwg.search.construction.patterns import PatternState, anneal_patterns, new_state
from kwg.search.forms.genome import Genome
from kwg.search.forms.problem import SECTION_PLAN, Problem

MOST_PATTERNS = 16  # at once, since the work of judging them grows with the cube
FIRST_TEMPERATURES = 0.05, 0.09, 0.18  # each annealing draws one; patterns settle within a narrow band
COOLED_BY = 4
COOLING_STEPS = 20  # at least; between two of them it looks at the clock
MOST_MOVES = 100_000  # in one step: about 20 ms
# A move counts as one more for each of these, so that effort stays a measure of time.
MOVE_CELLS = 1500  # of the tableau, times the variants
MOVE_UNITS = 100


def has_patterns(problem: Problem) -> bool:
    """Tells whether a variant is no more than a pattern and a duration: each unit makes one process on its own."""
    return (
        problem.shop is None
        and not problem.is_dated
        and problem.section_units == problem.units > 1
        and problem.section_processes >= min(problem.units, len(problem.processes))
        and problem.kinds["slots"][0] == 1
        and bool((problem.processes["steps"] == 1).all() and problem.processes["work"].all())
        and problem.total_work * problem.units * MOST_PATTERNS < 2**62  # or the pieces that they have time for overflow
    )


def repatterned(problem: Problem, genome: Genome, moves: int, deadline: Deadline, seed: int) -> Genome:
    """Finds patterns for as many variants from nothing. A genome with too few for all processes is left as it is."""
    if genome.variants * problem.units < len(problem.processes):
        return genome
    times = problem.processes["work"].copy()
    quantities = problem.processes["forecast"].copy()
    state = new_state(times, quantities, genome.variants, problem.units, seed)
    steps = max(COOLING_STEPS, moves // MOST_MOVES)
    weight = 1 + state.tableau.size * genome.variants // MOVE_CELLS + problem.units // MOVE_UNITS
    hot = FIRST_TEMPERATURES[seed % len(FIRST_TEMPERATURES)] * problem.mean_load / len(problem.processes)
    for heat in np.geomspace(hot, hot / COOLED_BY, steps).tolist():
        if deadline.left:
            anneal_patterns(state, heat, moves // steps // weight)
    return _genome_of(problem, state)


def _genome_of(problem: Problem, state: PatternState) -> Genome:
    """Each variant makes all that it has time for, until the forecasts are met."""
    pieces = state.best_counts * (state.best_durations[:, None] // state.times)
    plans = np.array([(*at, pieces[at]) for at in zip(*np.nonzero(pieces), strict=True)], SECTION_PLAN)
    unit_counts = np.full((len(pieces), 1, 1), problem.units)
    return Genome.of(unit_counts, plans).cut_to_forecasts(problem)
