"""Where set-ups take time, a move also changes sections that are not its own. These are listed here, and costed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kwg.balancing.shop.loading import ShopLoading
from kwg.jit.arrays import Ints, Structs
from kwg.jit.compiler import embedded, inner
from kwg.jit.records import by_reference
from kwg.search.annealing.costs import update_variant, variant_rise
from kwg.search.annealing.move import Move
from kwg.search.annealing.state import SearchState
from kwg.search.forms.problem import Problem


@by_reference
class Elsewhere(NamedTuple):
    length: Ints  # just one
    sections: Ints  # the first `length` are listed
    is_listed: NDArray[np.bool_]  # this and the next two are by section
    saved: Structs  # the summary before the move
    overruns: Ints  # of slots, as the state has counted them


def new_elsewhere(state: SearchState) -> Elsewhere:
    sections = len(state.sections)
    return Elsewhere(
        length=np.zeros(1, np.int64),
        sections=np.zeros(sections, np.int64),
        is_listed=np.zeros(sections, np.bool_),
        saved=state.sections.copy(),
        overruns=np.zeros(sections, np.int64),
    )


@embedded
def sections_elsewhere(elsewhere: Elsewhere) -> Ints:
    return elsewhere.sections[: elsewhere.length[0]]


@inner
def list_changed(elsewhere: Elsewhere, loading: ShopLoading, state: SearchState, move: Move) -> None:
    """Lists the sections that the log shows to have changed."""
    for change in loading.log[: loading.status[0].logged]:
        section = loading.units[change.unit].section
        if section not in move.sections and not elsewhere.is_listed[section]:
            elsewhere.is_listed[section] = True
            elsewhere.saved[section] = state.sections[section]
            elsewhere.sections[elsewhere.length[0]] = section
            elsewhere.length[0] += 1


@inner
def note_rise(elsewhere: Elsewhere, loading: ShopLoading, problem: Problem, state: SearchState, move: Move) -> None:
    """Adds up the new overruns of the listed sections, and the rise of those variants that are not the move's."""
    rise = 0.0
    own = state.sections[move.sections[0]].variant, state.sections[move.sections[1]].variant
    for section in sections_elsewhere(elsewhere):
        summary = state.sections[section]
        rise += summary.penalty * (loading.sections[section].overrun - elsewhere.overruns[section])
        if summary.variant not in own and _first_listed(elsewhere, state, summary.variant) == section:
            rise += variant_rise(problem, state, summary.variant)
    state.status[0].rise_elsewhere = rise


@inner
def _first_listed(elsewhere: Elsewhere, state: SearchState, variant: int) -> int:
    for section in state.variant_sections[variant]:
        if elsewhere.is_listed[section]:
            return int(section)
    return -1


@inner
def commit_elsewhere(elsewhere: Elsewhere, loading: ShopLoading, problem: Problem, state: SearchState) -> None:
    for section in sections_elsewhere(elsewhere):
        state.sections[section].changed = 1
        state.status[0].overruns += loading.sections[section].overrun - elsewhere.overruns[section]
        elsewhere.overruns[section] = loading.sections[section].overrun
        update_variant(problem, state, state.sections[section].variant)
    forget(elsewhere, state)


@inner
def undo_elsewhere(elsewhere: Elsewhere, state: SearchState) -> None:
    for section in sections_elsewhere(elsewhere):
        state.sections[section] = elsewhere.saved[section]
    forget(elsewhere, state)


@inner
def forget(elsewhere: Elsewhere, state: SearchState) -> None:
    for section in sections_elsewhere(elsewhere):
        elsewhere.is_listed[section] = False
    elsewhere.length[0] = 0
    state.status[0].rise_elsewhere = 0.0
