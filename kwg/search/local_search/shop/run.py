"""One local search in a shop, as Python sees it."""

import math
from collections import Counter
from functools import cache

import numpy as np

from kwg.balancing.balancers import BUILT_IN, Balancer, is_instant
from kwg.jit.arrays import Ints, Structs
from kwg.model.plant import Plant
from kwg.parallel.deadline import Deadline
from kwg.search.from_plant import problem_of
from kwg.search.local_search.balancer_pointer import BalancerPointer
from kwg.search.local_search.cooling import Cooling
from kwg.search.local_search.repair import unplaced_plans
from kwg.search.local_search.run import FIRST_LOG_EXPONENTS, Found, LocalSearch
from kwg.search.local_search.shop.annealing import anneal_shop
from kwg.search.local_search.shop.repair import lay_out_shop
from kwg.search.local_search.shop.state import (
    CALLBACK,
    LEVELLING,
    LPT,
    LPT_SPLIT,
    empty_shop_state,
    section_shares,
)
from kwg.search.local_search.state import SearchState, Snapshot, units_and_plans
from kwg.search.problem import SECTION_PLAN, SECTION_SHARE
from kwg.search.shop_sections import Share, fitted, grains_needed, shop_section

METHODS = {"lpt": LPT, "lpt-split": LPT_SPLIT, "lpt-split-plus": LEVELLING}

# Against a plain plant's cooling.
# Set-ups that melt are found again only move by move, so all but the hottest annealings start cooler.
HEAT_FACTOR, HEAT_EXPONENT = 1.6, 1.5
DEARER_OVERRUN = 1.5  # a short annealing has no time to wait for the penalty to rise
MOST_PENALTY = 8  # times the first; with more, a unit that has once overrun freezes its set-ups


class ShopSearch(LocalSearch):
    def _cooling(self, temperature: float, moves: int) -> Cooling:
        cooling = super()._cooling(HEAT_FACTOR * temperature**HEAT_EXPONENT, moves)
        first = FIRST_LOG_EXPONENTS[self._seed % len(FIRST_LOG_EXPONENTS)]
        penalty = DEARER_OVERRUN * cooling.penalty
        return Cooling(moves, cooling.hot, cooling.cold, penalty, first, most_penalty=MOST_PENALTY, forgetful=True)

    def _pointer_to(self, balancer: Balancer) -> BalancerPointer:
        self._balancer, self._arrays = balancer, self._problem._replace(shop=None)
        return BalancerPointer(balancer, self._deadline, self._answer)

    def _lay_out(self, plans: Structs, shares: Structs, missing: Ints) -> None:
        method = METHODS[self._balancer.name] if is_instant(self._balancer) else CALLBACK
        self.shop = empty_shop_state(self._problem, self.state, method)
        self.state.sections["penalty"] = self._scale
        plans, shares, missing = self._completed(plans, shares, missing.copy())
        plans = np.concatenate([plans, unplaced_plans(self._problem, missing, self._seed)])
        self.state.status["stopped"] = not lay_out_shop(self._arrays, self.state, self.shop.loading, plans, shares)

    def _completed(self, plans: Structs, shares: Structs, missing: Ints) -> tuple[Structs, Structs, Ints]:
        """With a share for every operation, on any unit. A plan that no unit of its section can do goes missing."""
        assert self._problem.shop
        problem, routings, factors = self._problem, self._problem.routings, self._problem.shop.factors
        given: dict[int, list[Share]] = {}
        for section, unit, operation, grains in shares.tolist():
            given.setdefault(section, []).append((unit, operation, grains))
        by_section: dict[int, dict[int, int]] = {}
        able = (self.state.unit_counts > 0) @ (factors > 0).T
        for section, process, pieces in plans.tolist():
            if able[section, routings[process]].all():
                by_section.setdefault(section, {})[process] = pieces
            else:
                missing[process] += pieces
        complete, rng = [], np.random.default_rng(self._seed)
        for section, its_plans in by_section.items():
            kinds = np.arange(len(problem.kinds)).repeat(self.state.unit_counts[section])
            needed = grains_needed(problem, its_plans)
            held = fitted(problem, kinds.tolist(), needed, given.get(section, ()))
            for operation in sorted(needed.keys() - {operation for _, operation, _ in held}):
                unit = rng.choice(np.flatnonzero(factors[operation, kinds]))
                held.append((unit, operation, max(1, needed[operation])))
            complete += [(section, *share) for share in held]
        kept = [(section, *plan) for section, its_plans in by_section.items() for plan in its_plans.items()]
        return np.array(kept, SECTION_PLAN), np.array(complete, SECTION_SHARE), missing

    def _carry_on(self, cooling: Cooling, splitting: bool, end: int) -> None:
        anneal_shop(self._arrays, self.state, self.shop, self._best, cooling, splitting, end)

    def _result(self, state: SearchState | Snapshot) -> Found:
        loading, members, shares = self.shop.loading, self.shop.best_members, self.shop.best_shares
        if state is self.state:
            members, shares = loading.members, loading.shares
        units, plans = units_and_plans(state, len(self.state.variants))
        return units, plans, section_shares(loading, members, shares, state.sections)

    def _answer(self, memory: Ints) -> None:
        """The workspace has a section's number, and gets its loads. It is lent any slots that it lacks."""
        loading, number = self.shop.loading, int(memory[0])
        units = loading.members[number, : loading.sections["units"][number]].tolist()
        first = 1 + number * loading.status["room"][0]
        listed = loading.shares[["unit", "operation", "quantity"]][first : first + loading.sections["used"][number]]
        shares = [(units.index(unit), operation, grains) for unit, operation, grains in listed.tolist() if grains]
        needed: Counter[int] = Counter()
        for _, operation, grains in shares:
            needed[operation] += grains
        if needed:
            kinds = loading.units["kind"][units].tolist()
            section = shop_section(self._problem, kinds, dict(sorted(needed.items())), shares, lending=True)
            memory[1 : 1 + len(units)] = section.loads(self._balancer.shop_answer(section))


@cache
def compile_shop_search() -> None:
    """Compiles its kernels, or reads them from the cache, by a search of one move in the smallest shop."""
    process, operation = {"name": "p", "forecast": 1, "routing": {"o": 1}}, {"name": "o", "time": 1, "tools": []}
    plant = {"changeover": 0, "units": [{"name": "u", "slots": 1}], "operations": [operation], "processes": [process]}
    problem, plans, shares = problem_of(Plant.from_dict(plant)), np.zeros(0, SECTION_PLAN), np.zeros(0, SECTION_SHARE)
    units, missing = np.ones((1, 1, 1), np.int64), np.ones(1, np.int64)
    search = ShopSearch(problem, units, plans, shares, missing, BUILT_IN["lpt"], Deadline(math.inf), 0)
    search.improve(1.0, 1, splitting=True)
