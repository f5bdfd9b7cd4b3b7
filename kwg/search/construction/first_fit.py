"""Forms sections from nothing: gives each its units, and fills it with the most alike processes."""

import random

import numpy as np

from kwg.arithmetic import ceil_div
from kwg.search.construction.open_sections import OpenSection, Routings, evenly_spread
from kwg.search.forms.genome import Section

MOST_REFUSED = 40  # processes in a row that find no units, after which a section counts as full
FIRSTS_TRIED = 10  # processes, to form a section round with the units that a variant has left


def first_fit(routings: Routings, pieces: dict[int, int], sections: int, rng: random.Random) -> list[list[Section]]:
    """Makes valid variants of so many sections each for these pieces by process. It splits none of them."""
    waiting = _Waiting(routings, pieces, rng)
    variants = []
    while waiting:
        free = routings.problem.unit_kinds.tolist()
        variants.append([waiting.next_section(free, left) for left in range(sections, 0, -1)])
    return variants


class _Waiting:
    """The processes that have no section yet."""

    def __init__(self, routings: Routings, pieces: dict[int, int], rng: random.Random) -> None:
        self._routings = routings
        self._pieces = pieces
        needed_by: dict[int, list[int]] = {}
        for process, tools in enumerate(routings.tools):
            for tool in tools:
                needed_by.setdefault(tool, []).append(process)
        self._needed_by = {tool: np.array(processes) for tool, processes in needed_by.items()}
        self._tool_counts = np.array([len(tools) for tools in routings.tools])
        # Of processes that add equally few tools, the one that needs the most goes first. Infinite means placed.
        noise = np.random.default_rng(rng.getrandbits(64)).random(len(routings.tools))
        self._preference = np.full(len(noise), np.inf)
        self._preference[list(pieces)] = ((noise - self._tool_counts) / (self._tool_counts.max() + 2))[list(pieces)]

    def __bool__(self) -> bool:
        return bool(self._preference.min() < np.inf)

    def next_section(self, free: list[int], sections_left: int) -> Section:
        """Takes units out of the free ones, which are listed by kind: those that one process needs, and then others."""
        size = ceil_div(len(free), sections_left)
        process, home = self._first_process(free, size)
        places = set(home)
        others = [at for at in range(len(free)) if at not in places] if home else range(len(free))
        places.update(others[at] for at in evenly_spread(len(others), max(0, size - len(places))))
        taken = sorted(places)
        section = self._routings.open_section([free[at] for at in taken])
        for at in reversed(taken):
            del free[at]
        if process is not None:
            section.settle(process, [taken.index(at) for at in home])
            self._fill(section, process)
        return section.section()

    def _first_process(self, free: list[int], size: int) -> tuple[int | None, list[int]]:
        """Returns the most preferred process that the free units can hold, and the places of those that it needs."""
        together = self._routings.open_section(free)
        preference = np.where(self._tool_counts <= together.most_slots(), self._preference, np.inf)
        for _ in range(FIRSTS_TRIED if free else 0):
            process = int(preference.argmin())
            if preference[process] == np.inf:
                break
            if (home := together.home_of(process, size)) is not None:
                return process, home
            preference[process] = np.inf
        return None, []

    def _fill(self, section: OpenSection, process: int) -> None:
        """Adds this process, and then always the one that lacks the fewest tools."""
        rank = self._preference + self._tool_counts
        counted: set[int] = set()
        refused = 0
        while rank[process] < np.inf and refused < MOST_REFUSED and section.has_slots_for(process):
            refused += 1
            if section.add(process, self._pieces[process]):
                self._preference[process] = np.inf
                refused = 0
                for tool in section.tools - counted:
                    rank[self._needed_by[tool]] -= 1
                counted |= section.tools
            rank[process] = np.inf
            process = int(rank.argmin())
