"""A lower bound on the number of variants, from routings and slots alone. Sets of operations are bit masks."""

from functools import reduce
from operator import or_

from kwg.arithmetic import ceil_div
from kwg.search.forms.problem import Problem

BUDGET = 100_000  # of a process tried against a variant: some tens of milliseconds
MOST_PROCESSES = 400  # the branch and bound recurses once for each, and with more it would not finish in the budget
MOST_MET = 1000  # operations counted beside one, which bounds the memory; counting fewer only weakens the bound


def fewest_variants(problem: Problem) -> int:
    return fewest_variants_on(problem, problem.routings, problem.unit_slots.tolist())


def fewest_variants_on(problem: Problem, routings: list[list[int]], slots: list[int], known: int = 1) -> int:
    """Bounds the variants for routings that only units with these slots, the roomiest first, can hold.

    The result is never below what is `known` already.
    """
    set_ups = fewest_set_ups(routings, sum(slots[: problem.section_units]))
    units = sum(max(1, ceil_div(len(routing), slots[0])) for routing in routings)  # that each process's section needs
    variants = max(known, ceil_div(set_ups, sum(slots)), ceil_div(units, problem.section_processes * len(slots)))
    if len(routings) <= MOST_PROCESSES:
        assignment = _Assignment([sum(1 << operation for operation in routing) for routing in routings], sum(slots))
        while assignment.is_impossible(variants):
            variants += 1
    return variants


def fewest_set_ups(routings: list[list[int]], room: int) -> int:
    """Bounds the set-ups. An operation must meet every other one of its processes, and meets room - 1 in a section."""
    met: dict[int, set[int]] = {}
    for routing in routings:
        for operation in routing:
            if len(known := met.setdefault(operation, set())) < MOST_MET:
                known.update(routing[:MOST_MET])
    return sum(max(1, ceil_div(len(known) - 1, max(room - 1, 1))) for known in met.values())


class _Assignment:
    """Branch and bound on which variant makes each process, with all the plant's slots in one section."""

    def __init__(self, routings: list[int], slots: int) -> None:
        self.routings = sorted(set(routings), key=int.bit_count, reverse=True)
        self.slots = slots
        self.budget = BUDGET

    def is_impossible(self, variants: int) -> bool:
        """Returns True only if the budget suffices to prove that so many variants are too few."""
        spare = variants * self.slots - reduce(or_, self.routings).bit_count()
        return not self._may_fit(self.routings, [0] * variants, spare)

    def _may_fit(self, routings: list[int], variants: list[int], spare: int) -> bool:
        """Tries to add routings to variants.

        An operation that is set up a second time uses one of the `spare` slots.
        """
        distinct = list(dict.fromkeys(variants))
        placed = reduce(or_, variants)
        self.budget -= len(routings) * len(distinct)
        left: list[int] = []
        hardest: tuple[tuple[int, int], int, list[tuple[int, int]]] | None = None
        for routing in routings:
            if any(routing | variant == variant for variant in distinct):
                continue
            options = [
                (repeated, variant)
                for variant in distinct
                if (routing | variant).bit_count() <= self.slots
                and (repeated := (routing & placed & ~variant).bit_count()) <= spare
            ]
            if not options:
                return False
            left.append(routing)
            difficulty = (-len(options), min(options)[0] + (routing & placed).bit_count())
            if hardest is None or difficulty > hardest[0]:
                hardest = difficulty, routing, options
        if hardest is None or self.budget < 0:
            return True
        for repeated, variant in sorted(hardest[2]):
            grown = list(variants)
            grown[variants.index(variant)] |= hardest[1]
            if self._may_fit(left, grown, spare - repeated):
                return True
        return False
