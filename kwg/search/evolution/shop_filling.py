"""First fit and the last resort of repair for a shop, where a section has to show which unit holds which operation."""

import random
from collections.abc import Iterable

import numpy as np

from kwg.arithmetic import ceil_div
from kwg.model.packing import Need, Packing, quick_packing
from kwg.search.evolution.genome import Genome, Section
from kwg.search.problem import Problem
from kwg.search.shop_sections import Share, grains_needed, shop_section

MOST_REFUSED = 40  # processes in a row that do not fit, after which a section counts as full
SEEDS_TRIED = 10  # processes, to form a section round with the units that a variant has left


def shop_first_fit(problem: Problem, sections: int, width: int, rng: random.Random) -> Genome:
    """A valid genome that splits no forecast, with so many sections in each variant."""
    waiting = _Waiting(problem, dict(enumerate(problem.processes["forecast"].tolist())), rng)
    return Genome.of_sections(problem, waiting.variants(sections), width)


def made_feasible_shop(problem: Problem, genome: Genome, sections: int) -> Genome:
    """Plans stay while their section has room. Other pieces go where they add the fewest tools, or to new variants."""
    routings, missing = problem.routings, problem.processes["forecast"].tolist()
    variants = [[_kept(problem, routings, section) for section in variant] for variant in genome.sections()]
    set_ups = [set_up for variant in variants for set_up in variant]
    for set_up in set_ups:
        for process, pieces in set_up.plans.items():
            missing[process] -= pieces
    homeless = {}
    for process in np.argsort(-problem.processes["steps"], kind="stable").tolist():
        if missing[process]:
            by_added = sorted(set_ups, key=lambda set_up: (process not in set_up.plans, set_up.lacking(process)))
            if not any(set_up.add(process, missing[process]) for set_up in by_added):
                homeless[process] = missing[process]
    added = _Waiting(problem, homeless, random.Random(0)).variants(sections) if homeless else []
    kept = [[set_up.section() for set_up in variant] for variant in variants]
    return Genome.of_sections(problem, kept + added).without_empty_variants()


def _kept(problem: Problem, routings: list[list[int]], section: Section) -> "_SetUp":
    """With all of its plans if its shares or first fit show that they fit, and else with those that do."""
    set_up, needed = _SetUp(problem, routings, section.kinds), grains_needed(problem, section.plans)
    if needed and section.kinds and len(section.plans) <= problem.section_processes:
        arrays, operations = shop_section(problem, section.kinds, needed, section.shares), list(needed)
        if arrays.earlier is not None:
            set_up.hold((j, operations[o], int(arrays.earlier[o, j])) for o, j in np.argwhere(arrays.earlier).tolist())
        elif packing := quick_packing(arrays.needs, arrays.slots.tolist()):
            set_up.hold((unit, operation, 1) for unit, operation in zip(packing, operations, strict=True))
    for process, pieces in section.plans.items():
        set_up.add(process, pieces)
    return set_up


class _SetUp:
    """One section while it is being filled."""

    def __init__(self, problem: Problem, routings: list[list[int]], kinds: list[int]) -> None:
        assert problem.shop
        self._shop, self._routings, self._most_processes = problem.shop, routings, problem.section_processes
        self._kinds, self._slots = kinds, problem.kinds["slots"][kinds].tolist()
        self._magazines: list[frozenset[int]] = [frozenset() for _ in kinds]
        self._shares: list[Share] = []
        self._operations: set[int] = set()
        self.tools: set[int] = set()
        self.plans: dict[int, int] = {}

    def section(self) -> Section:
        return Section(self._kinds, self.plans, self._shares)

    def lacking(self, process: int) -> int:
        return len(set().union(*(self._shop.tools[operation] for operation in self._routings[process])) - self.tools)

    def hold(self, shares: Iterable[Share]) -> None:
        for unit, operation, grains in shares:
            self._shares.append((unit, operation, grains))
            self._operations.add(operation)
            self._magazines[unit] |= self._shop.tools[operation]
            self.tools |= self._shop.tools[operation]

    def add(self, process: int, pieces: int) -> bool:
        """If each of its new operations finds room, which it takes where it adds the fewest tools."""
        if not self._kinds or (process not in self.plans and len(self.plans) >= self._most_processes):
            return False
        factors, magazines, shares = self._shop.factors, list(self._magazines), []
        able = {
            o: np.flatnonzero(factors[o, self._kinds]).tolist()
            for o in self._routings[process]
            if o not in self._operations
        }
        for operation in sorted(able, key=lambda o: (len(able[o]), -len(self._shop.tools[o]))):
            tools = self._shop.tools[operation]
            options = [(len(tools - magazines[j]), len(magazines[j]) - self._slots[j], j) for j in able[operation]]
            if not (roomy := [option for option in options if option[0] + option[1] <= 0]):
                return False
            unit = min(roomy)[2]
            magazines[unit] |= tools
            shares.append((unit, operation, 1))
        self.hold(shares)
        self.plans[process] = self.plans.get(process, 0) + pieces
        return True


class _Waiting:
    """The processes that have no section yet."""

    def __init__(self, problem: Problem, pieces: dict[int, int], rng: random.Random) -> None:
        assert problem.shop
        self._problem, self._shop, self._routings, self._pieces = problem, problem.shop, problem.routings, pieces
        self._needed_by: dict[int, list[int]] = {}
        for process, tools in enumerate(process_tools := problem.process_tools):
            for tool in tools:
                self._needed_by.setdefault(tool, []).append(process)
        self._tools = np.array([len(tools) for tools in process_tools])
        # As in a plain plant, a process goes first if it adds few tools, and then if it shares many.
        noise = np.random.default_rng(rng.getrandbits(64)).random(len(self._tools))
        self._preference = np.full(len(self._tools), np.inf)
        self._preference[list(pieces)] = ((noise - self._tools) / (self._tools.max() + 2))[list(pieces)]

    def variants(self, sections: int) -> list[list[Section]]:
        variants = []
        while self._preference.min() < np.inf:
            free = list(range(self._problem.units))
            variants.append([self._section(free, left) for left in range(sections, 0, -1)])
        return variants

    def _section(self, free: list[int], sections_left: int) -> Section:
        """Takes from the free units those that one process needs, and then others of every kind."""
        process, home = self._seed(free)
        units, others = set(home), [unit for unit in free if unit not in home]
        more = max(0, ceil_div(len(free), sections_left) - len(units))
        chosen = sorted(units.union(others[at * len(others) // more] for at in range(more)))
        free[:] = sorted(set(free).difference(chosen))
        set_up = _SetUp(self._problem, self._routings, self._problem.unit_kinds[chosen].tolist())
        if process is not None:
            set_up.hold((chosen.index(unit), o, 1) for unit, o in zip(home, self._routings[process], strict=True))
            self._fill(set_up, process)
        return set_up.section()

    def _seed(self, free: list[int]) -> tuple[int | None, Packing]:
        """The first process that the free units can hold, and the unit for each of its steps."""
        problem, kinds = self._problem, self._problem.unit_kinds[free]
        for process in np.argsort(self._preference)[: SEEDS_TRIED if free else 0].tolist():
            _, _, first, steps = problem.processes[process].item()
            if self._preference[process] == np.inf:
                break
            if len(free) == problem.units:
                return process, self._shop.homes[first : first + steps].tolist()
            factors, tools = self._shop.factors, self._shop.tools
            needs = [Need(np.flatnonzero(factors[o, kinds]).tolist(), tools[o]) for o in self._routings[process]]
            if (
                packing := quick_packing(needs, problem.kinds["slots"][kinds].tolist(), problem.section_units)
            ) is not None:
                return process, [free[at] for at in packing]
        return None, []

    def _fill(self, set_up: _SetUp, process: int) -> None:
        rank, counted, refused = self._preference + self._tools, set[int](), 0
        while rank[process] < np.inf and refused < MOST_REFUSED and len(set_up.plans) < self._problem.section_processes:
            refused += 1
            if set_up.add(process, self._pieces[process]):
                self._preference[process], refused = np.inf, 0
                for tool in set_up.tools - counted:
                    rank[self._needed_by[tool]] -= 1
                counted |= set_up.tools
            rank[process] = np.inf
            process = int(rank.argmin())
