"""The built-in balancers for a shop's section. Work centres are balanced as the paper's sections are."""

import math
from functools import cache, partial

import numpy as np

from kwg.balancing import lpt_split as paper
from kwg.balancing.lpt_split_plus import balancer as plus
from kwg.balancing.shop.kernels import anneal_loading, answer_in, phase_2, take_in
from kwg.balancing.shop.loading import UNABLE, Departments, Room, ShopLoading, empty_loading
from kwg.balancing.shop.section import ShopSection
from kwg.balancing.shop.tools import tools_from
from kwg.balancing.thorough import balancer as plain
from kwg.balancing.verification import BalancerFunction
from kwg.balancing.workspace import answer_of
from kwg.jit.arrays import Ints
from kwg.jit.rng import new_rng

# Where paces differ, two units can trade single executions for as long as their quantities last, gaining each time.
SPLIT_MOVES = 200  # of phase 2, at most, for each operation and unit
MOST_SPLITS = 20_000  # in a section; it bounds the memory

# Rounds of annealing, each from the best answer so far: the first temperature as a share of the load, and the moves
# for each operation and unit. Warm rounds find other set-ups, and the cool one fits whole executions together.
QUICK_ROUNDS = [(0.002, 20)]
THOROUGH_ROUNDS = [(0.03, 100), (0.01, 150), (0.001, 50)]
FEWEST_MEMBERS = 20  # counted for those moves, since a tiny section is cheap
MOST_MEMBERS = 3000  # divided by the root of operations times units, since each move takes longer in a large one
LEAST_HEAT = 0.3  # of the shortest execution's time, or a few long ones would never be traded


def lpt(section: ShopSection) -> Ints:
    if section.centres is not None:
        return centre_by_centre(section, partial(answer_of, paper.lpt))
    return answer_in(loading_with(section, section.start, anew=True)[0])


def lpt_split(section: ShopSection) -> Ints:
    if section.centres is not None:
        return centre_by_centre(section, partial(answer_of, paper.lpt_split))
    return _after_phase_2(section, section.start, anew=True)


def lpt_split_plus(section: ShopSection) -> Ints:
    """An earlier answer comes from a search, which has annealed it already."""
    if section.centres is not None:
        return centre_by_centre(section, partial(answer_of, plus.lpt_split_plus), section.earlier)
    if section.earlier is not None:
        return min(_after_phase_2(section, section.earlier), lpt_split(section), key=section.load)
    return _annealed(section, lpt_split(section), QUICK_ROUNDS)


def thorough(section: ShopSection) -> Ints:
    if section.centres is not None:
        return centre_by_centre(section, plain.thorough, section.earlier)
    return _annealed(section, lpt_split_plus(section), THOROUGH_ROUNDS)


def centre_by_centre(section: ShopSection, balancer: BalancerFunction, earlier: Ints | None = None) -> Ints:
    """An earlier answer stays wherever it is better, or is below the section's load anyway."""
    answer = np.zeros(section.factors.shape, np.int64) if earlier is None else earlier.copy()
    loads, largest = section.loads(answer), 0
    for centre in sorted(section.centres or (), key=lambda centre: -loads[centre.units].max()):
        if earlier is None:
            answer[centre.cells] = balancer(*centre.arrays)
        elif (before := loads[centre.units].max()) > largest:
            part = balancer(*centre.arrays)
            if (after := (centre.times @ part).max()) < before:
                answer[centre.cells] = part
            largest = max(largest, min(before, after))
    return answer


def loading_with(section: ShopSection, answer: Ints, *, anew: bool = False) -> tuple[ShopLoading, bool]:
    """With `anew`, after phase 1, and whether that had to reserve places."""
    operations, units = answer.shape
    splits = max(int(np.count_nonzero(answer)), min(operations * units, MOST_SPLITS))
    times, room = np.where(section.factors > 0, section.unit_times, UNABLE), Room(units, operations, splits)
    together = Departments(np.zeros(operations, np.int64), np.zeros(units, np.int64))
    loading = empty_loading(
        times, section.slots, tools_from(section.tools), together, np.ones((1, units), np.int64), room
    )
    return loading, take_in(loading, answer, anew)


def most_moves(section: ShopSection) -> int:
    return SPLIT_MOVES * sum(section.factors.shape)


@cache
def compile_shop_balancers(*, annealing: bool) -> None:
    """Compiles their kernels, or reads them from the cache."""
    one = np.ones(1, np.int64)
    section = ShopSection.plain(one, one, one)
    answer = _after_phase_2(section, section.start)
    if annealing:
        _annealed(section, answer, QUICK_ROUNDS)


def _after_phase_2(section: ShopSection, answer: Ints, *, anew: bool = False) -> Ints:
    loading, _ = loading_with(section, answer, anew=anew)
    phase_2(loading, most_moves(section))
    return answer_in(loading)


def _annealed(section: ShopSection, best: Ints, rounds: list[tuple[float, int]]) -> Ints:
    most = math.ceil(MOST_MEMBERS / math.sqrt(section.factors.size))
    rng, members = new_rng(0), min(max(sum(section.factors.shape), FEWEST_MEMBERS), most)
    shortest = section.unit_times.min(where=section.unit_times > 0, initial=max(1, section.load(best)))
    for heat, moves in rounds:
        load, best = section.load(best), best.copy()
        hot = max(heat * load, LEAST_HEAT * shortest)
        anneal_loading(loading_with(section, best)[0], best, load, hot, hot / plain.COOLED_BY, moves * members, rng)
        best = _after_phase_2(section, best)
    return best
