"""Python's side of the evaluator for a shop."""

import math
import random
from collections import Counter
from functools import partial

import numpy as np

from kwg.balancing.arrays import SectionArrays
from kwg.balancing.balancers import Balancer, PluggedIn, is_instant, levels_at_once
from kwg.balancing.calls import Calls
from kwg.balancing.shop.earlier import change_between
from kwg.balancing.shop.keeping import new_keeping
from kwg.balancing.shop.loading import UNABLE, Room, ShopLoading, empty_loading
from kwg.balancing.shop.view import SectionView, new_view
from kwg.jit.arrays import Floats, Ints, Structs
from kwg.parallel.deadline import Deadline
from kwg.search.annealing.balancer_pointer import BalancerPointer
from kwg.search.annealing.cooling import Cooling
from kwg.search.annealing.shop.answering import take_answer, write_at_hand
from kwg.search.annealing.shop.elsewhere import new_elsewhere
from kwg.search.annealing.shop.estimates import new_estimates
from kwg.search.annealing.shop.evaluator import ShopEvaluator
from kwg.search.annealing.state import SearchState, Snapshot, most_operations, section_order
from kwg.search.annealing.support import Support
from kwg.search.annealing.temperatures import FINAL, FIRST_LOG_EXPONENTS, has_free_variants, scale_of
from kwg.search.forms.changes import earlier_shares_for
from kwg.search.forms.genome import Genome
from kwg.search.forms.holdings import Itinerary
from kwg.search.forms.problem import SECTION_SHARE, Problem, Shop
from kwg.search.forms.shop_sections import fitted, grains_needed, shop_section
from kwg.search.genes.genes import NO_GENES, Genes

THRIFTS = 2.0, 3.5, 5.0  # shops do best with more than plain plants
SPLITS_PER_UNIT = 2  # at most, in a section; one is enough to level it

# Set-ups that melt are found again only move by move, so all but the hottest annealings start cooler than asked.
HEAT_FACTOR = 1.6
HEAT_EXPONENT = 1.5
FIRST_PENALTY = 1.5  # more than in a plain plant, since a short annealing has no time to wait for it to rise
MOST_PENALTY = 8.0  # times the first; with more, a unit that has once overrun freezes its set-ups

# Where set-ups take time, they are a thrift of their own, and make the loads too uneven for a sharp cost at first.
TIMED_THRIFTS = 0.0, 1.0
TIMED_LOG_EXPONENTS = 1, 2, 3
TIMED_FIRST_PENALTY = 3.0
TIMED_LAST_LOG_EXPONENTS = 6, 9
DISCOUNT = 1.5  # where variants are free
PLACING_PENALTY = 0.3
TIMED_FINAL = 0.006
# A large plant's annealing is too short to mend overruns. Between these numbers of processes, ever more allow none.
LENIENT_UP_TO, STRICT_FROM = 100, 500
STRICT_PENALTY = 1000.0


class ShopSupport(Support):
    evaluator: ShopEvaluator

    def __init__(
        self,
        problem: Problem,
        state: SearchState,
        genome: Genome,
        balancer: Balancer,
        deadline: Deadline,
        *,
        seed: int,
        prices: Floats | None,
    ) -> None:
        assert problem.shop
        shop = problem.shop
        self.thrifts = TIMED_THRIFTS if shop.fixtures else THRIFTS
        self._problem = problem
        self._balancer = balancer
        self.start = _with_all_shares(problem, shop, genome, seed)
        loading = _empty_loading(problem, shop, state)._replace(earlier=earlier_shares_for(problem, self.start))
        view = new_view(loading, problem.operations["grain"], shop.factors, shop.one, shop.tools)
        compiled = balancer.pointer if isinstance(balancer, PluggedIn) else None
        self.pointer = BalancerPointer(balancer, compiled, partial(_answer, problem, balancer, view), deadline)
        self.evaluator = ShopEvaluator(
            loading=loading,
            first_shares=self.start.shares,
            best_shares=np.zeros(len(loading.shares), loading.shares.dtype),
            best_members=loading.members.copy(),
            estimates=new_estimates(loading),
            elsewhere=new_elsewhere(state),
            shown=view,
            built_in=balancer.in_shop_search.pointer(view) if balancer.in_shop_search else self.pointer.function,
            chosen=self.pointer.function,
            asks_chosen=not is_instant(balancer),
            levels=levels_at_once(balancer),
            keeps_order=shop.fixtures is not None,
            may_swap_sections=not (shop.fixtures or problem.earlier),
            most_placing_penalty=PLACING_PENALTY * scale_of(problem) if shop.fixtures else math.inf,
        )

    def cooling(self, temperature: float, moves: int, seed: int) -> Cooling:
        cooling = Cooling(
            moves,
            hot=HEAT_FACTOR * temperature**HEAT_EXPONENT,
            cold=FINAL,
            penalty=FIRST_PENALTY,
            first_log_exponent=FIRST_LOG_EXPONENTS[seed % len(FIRST_LOG_EXPONENTS)],
            most_penalty=MOST_PENALTY,
            forgetful=True,
        )
        if not self._problem.fixtures:
            return cooling
        rng = random.Random(f"cooling {seed}")
        strict = len(self._problem.processes) > rng.uniform(LENIENT_UP_TO, STRICT_FROM)
        return cooling._replace(
            cold=min(TIMED_FINAL, cooling.hot),
            penalty=STRICT_PENALTY if strict else TIMED_FIRST_PENALTY,
            strict=strict,
            discount=DISCOUNT if has_free_variants(self._problem) else 0.0,
            first_log_exponent=rng.choice(TIMED_LOG_EXPONENTS),
            last_log_exponent=rng.choice(TIMED_LAST_LOG_EXPONENTS),
        )

    def section_asked(self) -> SectionArrays:
        return _as_arrays(self._problem, self.evaluator.loading, int(self.evaluator.shown.status["section"][0]))

    def shares(self, snapshot: Snapshot, *, best: bool) -> Structs:
        loading = self.evaluator.loading
        members = self.evaluator.best_members if best else loading.members
        shares = self.evaluator.best_shares if best else loading.shares
        place_of_unit = np.zeros(len(loading.units), np.int64)
        for its_members, count in zip(members, snapshot.sections["units"].tolist(), strict=True):
            place_of_unit[its_members[:count]] = np.arange(count)
        held = np.flatnonzero(shares["quantity"])
        found = np.zeros(len(held), SECTION_SHARE)
        found["section"] = np.argsort(section_order(snapshot))[(held - 1) // loading.status["room"][0]]
        found["unit"] = place_of_unit[shares["unit"][held]]
        found[["operation", "grains"]] = shares[["operation", "quantity"]][held]
        return found

    def genes(self) -> Genes:
        return NO_GENES

    def calls(self) -> Calls:
        return Calls(*self.evaluator.shown.status[["answered", "unanswered"]][0].item())

    def audited(self, section: int, kinds: list[int], plans: dict[int, int]) -> tuple[Ints, int]:
        """The loads of another balancer than the built-in one are its own, and not those of the carried loading."""
        loading = self.evaluator.loading
        arrays = _as_arrays(self._problem, loading, section)
        assert loading.units["kind"][loading.members[section, : loading.sections["units"][section]]].tolist() == kinds
        needed = grains_needed(self._problem, plans)
        assert len(needed) == len(arrays.quantities), "the shares are not of the operations that the plans need"
        # A step of no time is held as one grain, which stays when other steps of its operation join it.
        surplus = arrays.quantities - np.array(list(needed.values()), np.int64)
        assert ((surplus == 0) | (surplus == 1)).all(), "the shares do not add up to what the plans need"
        lacking = int((arrays.filled(arrays.start) - self._problem.kinds["slots"][kinds]).clip(0).sum())
        if self._problem.fixtures:
            return arrays.with_free_set_ups.loads(arrays.start) + self._set_up_times(section, kinds), lacking
        answer = self._balancer.answer(arrays) if self.evaluator.asks_chosen else arrays.start
        return arrays.loads(answer), lacking

    def audited_charge(self) -> int:
        loading = self.evaluator.loading
        before = {(operation, variant, kind): n for operation, variant, kind, n in loading.earlier.shares.tolist()}
        shares = loading.shares[["operation", "unit", "quantity"]].tolist()
        now = {(operation, *loading.units[["variant", "kind"]][unit].item()): n for operation, unit, n in shares if n}
        changes = sum(change_between(before.get(key, 0), now.get(key, 0)) for key in {*before, *now})
        return int(changes * loading.earlier.price)

    def _set_up_times(self, section: int, kinds: list[int]) -> Ints:
        loading = self.evaluator.loading
        shares = loading.shares[loading.shares["quantity"] > 0]
        holders = loading.units[shares["unit"]]
        work = zip(holders["variant"].tolist(), holders["kind"].tolist(), shares["operation"].tolist(), strict=True)
        itinerary = Itinerary(self._problem, len(loading.variant_shares), work)
        times = itinerary.set_up_times(itinerary.ready_when_idle(itinerary.kept()))
        return times[section * len(times) // len(loading.sections), kinds]


def _empty_loading(problem: Problem, shop: Shop, state: SearchState) -> ShopLoading:
    """A section has room for one unit too many, as a move passes its units one after the other."""
    return empty_loading(
        times=np.where(shop.factors > 0, problem.operations["grain"][:, None] * shop.factors, UNABLE),
        slots=problem.kinds["slots"],
        keeping=new_keeping(shop.tool_arrays, shop.fixtures, len(state.variants)),
        departments=shop.departments,
        unit_counts=state.unit_counts.reshape(*state.variant_sections.shape, -1),
        room=Room(problem.section_units + 1, most_operations(problem, state), SPLITS_PER_UNIT * problem.section_units),
    )


def _with_all_shares(problem: Problem, shop: Shop, genome: Genome, seed: int) -> Genome:
    """Gives every operation a share, on any unit. A plan that no unit of its section can do is left to repair."""
    routings = problem.routings
    able = (genome.unit_counts.reshape(-1, len(problem.kinds)) > 0) @ (shop.factors > 0).T
    possible = [able[section, routings[process]].all() for section, process, _ in genome.plans.tolist()]
    genome = genome._replace(plans=genome.plans[np.array(possible, np.bool_)])
    rng = np.random.default_rng(seed)
    shares = []
    for number, section in enumerate(section for variant in genome.sections() for section in variant):
        needed = grains_needed(problem, section.plans)
        held = fitted(problem, section.kinds, needed, section.shares)
        for operation in sorted(needed.keys() - {operation for _, operation, _ in held}):
            unit = rng.choice(np.flatnonzero(shop.factors[operation, section.kinds]))
            held.append((unit, operation, max(1, needed[operation])))
        shares += [(number, *share) for share in held]
    return genome._replace(shares=np.array(shares, SECTION_SHARE))


def _answer(problem: Problem, balancer: Balancer, view: SectionView) -> None:
    number = int(view.status["section"][0])
    section = _as_arrays(problem, view.loading, number)
    answer, calls = balancer.counted_answer(section)
    view.loads[: len(section.slots)] = section.loads(answer)
    if problem.fixtures:
        take_answer(view.loading, number, np.ascontiguousarray(answer), np.flatnonzero(view.loading.first[number]))
    view.status["answered"] += calls.answered
    view.status["unanswered"] += calls.unanswered


def _as_arrays(problem: Problem, loading: ShopLoading, section: int) -> SectionArrays:
    """Reads a section from the loading, which becomes its earlier answer. Its units are lent any slots they lack."""
    units = loading.members[section, : loading.sections["units"][section]].tolist()
    first = 1 + section * loading.status["room"][0]
    listed = loading.shares[["unit", "operation", "quantity"]][first : first + loading.sections["used"][section]]
    shares = [(units.index(unit), operation, grains) for unit, operation, grains in listed.tolist() if grains]
    needed: Counter[int] = Counter()
    for _, operation, grains in shares:
        needed[operation] += grains
    kinds = loading.units["kind"][units].tolist()
    at_hand = None
    if problem.fixtures:
        write_at_hand(loading, section, at_hand := np.zeros(problem.fixtures.at_hand.shape, np.bool_))
    return shop_section(problem, kinds, dict(sorted(needed.items())), shares, lending=True, at_hand=at_hand)
