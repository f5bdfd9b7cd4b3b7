"""The built-in balancers for a shop's section that does not fall apart into work centres."""

import math

import numpy as np

from kwg.balancing.arrays import SectionArrays
from kwg.balancing.shop.keeping import new_keeping
from kwg.balancing.shop.kernels import anneal_loading, answer_in, phase_2, take_in
from kwg.balancing.shop.loading import UNABLE, Departments, Room, ShopLoading, empty_loading
from kwg.balancing.shop.view import SectionView, new_view
from kwg.balancing.tools import tools_from
from kwg.jit.arrays import Ints
from kwg.jit.rng import new_rng

# Where paces differ, two units can trade single executions for as long as their quantities last, gaining each time.
SPLIT_MOVES = 200  # of phase 2, at most, for each operation and unit
MOST_SPLITS = 20_000  # in a section; it bounds the memory

# Rounds of annealing, each from the best answer so far: the first temperature as a fraction of the load, and the moves
# for each operation and unit. Warm rounds find other set-ups, and the cool one fits whole executions together.
QUICK_ROUNDS = [(0.002, 20)]
THOROUGH_ROUNDS = [(0.03, 100), (0.01, 150), (0.001, 50)]
FEWEST_MEMBERS = 20  # counted for those moves, since a tiny section is cheap
MOST_MEMBERS = 3000  # divided by the root of operations times units, since each move takes longer in a large one
LEAST_HEAT = 0.3  # of the shortest execution's time, or a few long ones would never be traded
COOLED_BY = 50  # a round ends at its first temperature divided by this, where hardly a worse change is accepted

TINY = SectionArrays.plain(*np.ones((3, 1), np.int64))  # the smallest section, on which kernels are loaded


def lpt(section: SectionArrays) -> Ints:
    return answer_in(loading_with(section, section.start, anew=True)[0])


def lpt_split(section: SectionArrays) -> Ints:
    return _after_phase_2(section, section.start, anew=True)


def lpt_split_plus(section: SectionArrays) -> Ints:
    """Anneals LPT-split's answer briefly. An earlier answer comes from a search, which has annealed it already."""
    if section.earlier is not None:
        return min(_after_phase_2(section, section.earlier), lpt_split(section), key=section.load_and_set_up_time)
    return _annealed(section, lpt_split(section), QUICK_ROUNDS)


def thorough(section: SectionArrays) -> Ints:
    return _annealed(section, lpt_split_plus(section), THOROUGH_ROUNDS)


def loading_with(section: SectionArrays, answer: Ints, *, anew: bool = False) -> tuple[ShopLoading, bool]:
    """Makes a loading of an answer. With `anew` it then runs phase 1, and tells whether that had to reserve places."""
    loading = _empty_loading(section, max(int(np.count_nonzero(answer)), min(answer.size, MOST_SPLITS)))
    return loading, take_in(loading, answer, anew)


def any_view() -> SectionView:
    """Makes a view of the smallest section. Compiling for one view compiles for all."""
    return new_view(_empty_loading(TINY, 0), TINY.times, TINY.factors, TINY.one, TINY.tools)


def _empty_loading(section: SectionArrays, splits: int) -> ShopLoading:
    """Each unit is a kind of its own, and all are one department."""
    operations, units = section.factors.shape
    return empty_loading(
        times=np.ascontiguousarray(np.where(section.factors > 0, section.unit_times, UNABLE)),
        slots=section.slots,
        keeping=new_keeping(tools_from(section.tools, section.fixtures), section.fixtures, variants=1),
        departments=Departments(np.zeros(operations, np.int64), np.zeros(units, np.int64)),
        unit_counts=np.ones((1, 1, units), np.int64),
        room=Room(units, operations, splits),
    )


def most_moves(section: SectionArrays) -> int:
    return SPLIT_MOVES * sum(section.factors.shape)


def _after_phase_2(section: SectionArrays, answer: Ints, *, anew: bool = False) -> Ints:
    loading, _ = loading_with(section, answer, anew=anew)
    phase_2(loading, most_moves(section))
    return answer_in(loading)


def _annealed(section: SectionArrays, best: Ints, rounds: list[tuple[float, int]]) -> Ints:
    most = math.ceil(MOST_MEMBERS / math.sqrt(section.factors.size))
    rng = new_rng(0)
    members = min(max(sum(section.factors.shape), FEWEST_MEMBERS), most)
    shortest = section.unit_times.min(where=section.unit_times > 0, initial=max(1, section.load(best)))
    for heat, moves in rounds:
        load = section.load(best)
        best = best.copy()
        hot = max(heat * load, LEAST_HEAT * shortest)
        anneal_loading(loading_with(section, best)[0], best, load, hot, hot / COOLED_BY, moves * members, rng)
        best = _after_phase_2(section, best)
    return best
