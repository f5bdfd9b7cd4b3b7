"""Follows an annealing that accepts every possible move, one move at a time."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pytest
from genomes import annealing, genome, problem

from kwg.search.annealing.cooling import Cooling

PROBLEM = problem(
    [
        (1000, {"a": 1, "b": 2}),
        (700, {"b": 1, "c": {"time": 7}}),
        (900, {"c": 1}),
        (500, {"d": 3}),
        (800, {"a": 1, "e": 1}),
    ],
    {"a": 2, "b": 3, "c": 5, "d": 1, "e": 4},
    [3, 3, 2, 2],
    section_units=3,
)
START = genome([[{0: 1000}, {1: 700}, {}], [{2: 900, 3: 500}, {4: 800}, {}]], units=[[1, 1], [1, 1], [0, 0]])
ACCEPT_ALL = Cooling(moves=10**9, hot=1e30, cold=1e30, penalty=0.0)


class Section(NamedTuple):
    variant: int
    units: tuple[int, ...]
    plans: dict[int, int]


def sections_of(state):
    return [
        Section(int(summary["variant"]), tuple(units.tolist()), dict(plans[: summary["processes"]].tolist()))
        for summary, units, plans in zip(state.sections, state.unit_counts, state.plans, strict=False)
    ]


def walk(splitting, cooling=ACCEPT_ALL, seeds=150, moves=30):
    """Short walks from the start. Yields the sections before each move, and the annealing after it."""
    for seed in range(seeds):
        run = annealing(PROBLEM, START, "lpt", seed)
        run.carry_on(cooling._replace(splitting=splitting), 0)
        for _ in range(moves):
            before = sections_of(run.state)
            run.carry_on(cooling._replace(splitting=splitting), int(run.state.status["moves"][0]) + 1)
            yield before, run


def kind_of_move(before, after):
    changed = [(old, new) for old, new in zip(before, after, strict=True) if old != new]
    if not changed:
        return None
    assert len(changed) == 2
    if changed[0][0].variant != changed[0][1].variant:
        return "section swap"
    given = [
        "whole" if process not in new.plans else "part"
        for old, new in changed
        for process, pieces in old.plans.items()
        if new.plans.get(process, 0) < pieces
    ]
    old, new = min(changed, key=lambda pair: sum(pair[1].units))
    if old.units == new.units:
        return " for ".join(sorted(given))
    if sum(old.units) == sum(new.units):
        return "unit for unit"
    return "last unit with all" if not sum(new.units) and given else " with ".join(["unit", *given])


WITHOUT_SPLITTING = {
    "whole",
    "whole for whole",
    "section swap",
    "unit",
    "unit for unit",
    "unit with whole",
    "last unit with all",
}


@pytest.mark.parametrize(
    ("splitting", "kinds"),
    [
        (False, WITHOUT_SPLITTING),
        (True, WITHOUT_SPLITTING | {"part", "part for whole", "part for part", "unit with part"}),
    ],
)
def test_every_kind_of_move_occurs_and_no_other(splitting, kinds):
    assert {kind_of_move(before, sections_of(run.state)) for before, run in walk(splitting, seeds=300)} - {
        None
    } == kinds


def test_a_plan_goes_mostly_where_an_operation_of_it_is_but_can_go_anywhere():
    # Process 0 stands in section 0. Sections 1 and 4 share an operation with it, and section 3 none.
    arrivals = Counter(
        s
        for _, run in walk(splitting=False, seeds=1500, moves=1)
        for s, section in enumerate(sections_of(run.state))
        if s and 0 in section.plans and not sections_of(run.state)[0].plans
    )
    assert min(arrivals[1], arrivals[4]) > 2 * arrivals[3] > 0


@pytest.mark.parametrize("cooling", [ACCEPT_ALL, Cooling(10**9, 300.0, 300.0, 300.0)], ids=["accepted", "often undone"])
def test_after_every_move_the_state_is_what_its_plans_imply(cooling):
    for _, run in walk(True, cooling, seeds=8, moves=100):
        state, demands = run.state, run.support.evaluator.demands
        sections, made, units, durations, overruns = sections_of(state), Counter(), np.zeros((2, 2), int), {}, 0
        for s, section in enumerate(sections):
            made.update(section.plans)
            units[section.variant] += section.units
            work = Counter()
            for process, operation, count, time, _ in PROBLEM.steps.tolist():
                work[operation] += section.plans.get(process, 0) * count * time
            listed = demands.rows[s, : demands.counts[s]]
            assert listed[["operation", "work"]].tolist() == sorted(
                (+work).items(), key=lambda item: (-item[1], item[0])
            )
            assert sum(section.units) <= 3
            assert sum(section.units) or not section.plans
            assert all(s in state.sections_of[p, 1 : 1 + state.sections_of[p, 0]] for p in section.plans)
            overruns += max(0, len(+work) - 3 * section.units[0] - 2 * section.units[1])
            if section.plans:
                load = state.sections["load"][s]
                assert max(work.values()) <= load <= work.total()
                durations[section.variant] = max(durations.get(section.variant, 0), load)
        assert made == {0: 1000, 1: 700, 2: 900, 3: 500, 4: 800}
        assert (units == 2).all()
        assert state.status["overruns"][0] == overruns
        assert state.status["total"][0] == sum(10 + duration for duration in durations.values())
