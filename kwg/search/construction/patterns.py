"""Anneals the cover printing problem: which operation each unit of one slot holds in each variant.

Those operations are a variant's pattern. Every candidate is judged with the best durations for all variants together,
from a linear program that is small enough to be solved in a microsecond or two.
"""

import math
from typing import NamedTuple

import numpy as np

from kwg.arithmetic import ceil_div
from kwg.jit.arrays import Floats, Ints
from kwg.jit.compiler import inner, kernel
from kwg.jit.records import by_reference
from kwg.jit.rng import Rng, below, new_rng, tolerance, uniform
from kwg.search.simplex import LEAST_PIVOT, PIVOTS_PER_ROW, pivot, steepest_column

SWAP = 0.5  # of the moves exchange two operations between variants; the others give a unit another operation
WHOLE_SWAP = 0.5  # of the swaps take all units of both operations in those variants


@by_reference
class PatternState(NamedTuple):
    times: Ints  # of one execution, by operation
    quantities: Ints
    patterns: Ints  # variants by units: the operation
    counts: Ints  # variants by operations: the units that hold it
    tableau: Floats  # a row for each variant and one for the objective; a column for each operation and slack
    durations: Ints  # by variant, while they are being rounded
    best_counts: Ints
    best_durations: Ints
    rng: Rng


def new_state(times: Ints, quantities: Ints, variants: int, units: int, seed: int) -> PatternState:
    """Starts from random patterns in which every operation has a unit."""
    operations = len(times)
    patterns = np.random.default_rng(seed).permutation(np.arange(variants * units) % operations).reshape(variants, -1)
    counts = np.zeros((variants, operations), np.int64)
    np.add.at(counts, (np.arange(variants)[:, None], patterns), 1)
    return PatternState(
        times=times,
        quantities=quantities,
        patterns=patterns,
        counts=counts,
        tableau=np.zeros((variants + 1, operations + variants + 1)),
        durations=np.zeros(variants, np.int64),
        best_counts=counts.copy(),
        best_durations=np.full(variants, (times * quantities).max()),
        rng=new_rng(seed),
    )


@kernel
def anneal_patterns(state: PatternState, temperature: float, moves: int) -> None:
    """Keeps the best patterns, with durations that whole executions fit."""
    variants, units = state.patterns.shape
    cost = _least_durations(state, math.inf)
    for _ in range(moves):
        allowed = cost + tolerance(state.rng, temperature)
        here = below(state.rng, variants)
        there = below(state.rng, variants)
        ours = state.patterns[here, below(state.rng, units)]
        theirs = state.patterns[there, below(state.rng, units)]
        swaps = uniform(state.rng) < SWAP or state.counts[:, ours].sum() == 1
        if ours == theirs or (swaps and here == there):
            continue
        given = 1
        taken = int(swaps)
        if swaps and uniform(state.rng) < WHOLE_SWAP:
            given = state.counts[here, ours]
            taken = state.counts[there, theirs]
        _replace(state, here, ours, theirs, given)
        _replace(state, there, theirs, ours, taken)
        changed = _least_durations(state, allowed)
        if changed <= allowed:
            cost = changed
            if cost < state.best_durations.sum():
                _keep_if_best(state)
        else:
            _replace(state, there, ours, theirs, taken)
            _replace(state, here, theirs, ours, given)


@inner
def _replace(state: PatternState, variant: int, old: int, new: int, units: int) -> None:
    """So many units of a variant take a new operation for an old one."""
    state.counts[variant, old] -= units
    state.counts[variant, new] += units
    for unit in range(state.patterns.shape[1]):
        if units and state.patterns[variant, unit] == old:
            state.patterns[variant, unit] = new
            units -= 1


@inner
def _least_durations(state: PatternState, allowed: float) -> float:
    """Returns the least sum of durations in which the patterns do all work, or any more as soon as it passes `allowed`.

    This is the simplex method on the dual: prices for the operations' work, at which no pattern earns more than 1.
    """
    tableau = state.tableau
    variants, operations = state.counts.shape
    last = operations + variants
    for row in range(variants + 1):
        for column in range(operations):
            work = state.times[column] * state.quantities[column]
            tableau[row, column] = state.counts[row, column] if row < variants else -work
        for column in range(operations, last + 1):
            tableau[row, column] = row < variants and (column == operations + row or column == last)
    for _ in range(PIVOTS_PER_ROW * variants):
        entering = steepest_column(tableau, variants, last)
        earned = tableau[variants, last]
        if tableau[variants, entering] >= -LEAST_PIVOT * earned or earned > allowed:
            return float(earned)
        if pivot(tableau, variants, last, entering) < 0:
            break
    return math.inf


@inner
def _keep_if_best(state: PatternState) -> None:
    """Rounds the tableau's durations up at random, and then gives each variant the least that the others leave it."""
    variants, operations = state.counts.shape
    for variant in range(variants):
        exact = state.tableau[variants, operations + variant]
        execution = state.times[state.patterns[variant, 0]]
        state.durations[variant] = max(0, int(exact + uniform(state.rng) * execution + 1 / 2))
    first = below(state.rng, variants)
    for turn in range(first, first + 2 * variants):
        state.durations[turn % variants] = _duration_left(state, turn % variants)
    if state.durations.sum() < state.best_durations.sum():
        for variant in range(variants):
            state.best_durations[variant] = state.durations[variant]
            for operation in range(operations):
                state.best_counts[variant, operation] = state.counts[variant, operation]


@inner
def _duration_left(state: PatternState, variant: int) -> int:
    duration = 0
    for operation in state.patterns[variant]:
        time = state.times[operation]
        left = state.quantities[operation]
        for other in range(len(state.durations)):
            if other != variant:
                left -= state.counts[other, operation] * (state.durations[other] // time)
        duration = max(duration, ceil_div(left, state.counts[variant, operation]) * time)
    return duration
