"""Evaluates a shop's section by adjusting the loading that it carries. Only that loading shows what fits."""

import math
from typing import NamedTuple

from kwg.balancing.shop.changes import add_or_join, commit, may_go_on, require_room_in_log, undo_all
from kwg.balancing.shop.earlier import WHOLE_CHANGE
from kwg.balancing.shop.loading import ShopLoading, filled_in, has_earlier_shares
from kwg.balancing.shop.sequence import update_set_ups
from kwg.balancing.shop.set_ups import perturb, restore
from kwg.balancing.shop.stretches import exchange_in_stretch
from kwg.balancing.shop.view import SectionView, show_loads
from kwg.balancing.workspace import BALANCED
from kwg.jit.arrays import Ints, Structs
from kwg.jit.compiler import Pointer, embedded, inner
from kwg.jit.records import address_of, by_reference
from kwg.jit.rng import uniform
from kwg.search.annealing.costs import cost_rise, set_idle, set_loads
from kwg.search.annealing.evaluator import excess_processes
from kwg.search.annealing.move import Move, change_of_set_up
from kwg.search.annealing.shop.elsewhere import (
    Elsewhere,
    commit_elsewhere,
    forget,
    list_changed,
    note_rise,
    sections_elsewhere,
    undo_elsewhere,
)
from kwg.search.annealing.shop.estimates import Estimates, assume_level, foresee, most_gain
from kwg.search.annealing.shop.following import follow_move, place_pending, postpone_plan
from kwg.search.annealing.state import SearchState, plan_index
from kwg.search.forms.problem import Problem

EVALUATION_MOVES = 4  # that balancing a section counts as, so that effort stays a measure of time
RESTORING = 0.4  # of the changes of set-up give work back to its earlier unit, where a plant is planned again
IN_STRETCH = 0.7  # of the changes of set-up, where set-ups take time


@by_reference
class ShopEvaluator(NamedTuple):
    """SectionEvaluator says what each method is for."""

    loading: ShopLoading
    first_shares: Structs  # of the genome; they hold all that its plans need
    best_shares: Structs  # as in the loading, for the best state
    best_members: Ints
    estimates: Estimates
    elsewhere: Elsewhere
    shown: SectionView  # Numba takes an attribute named `view` for NumPy's method
    built_in: Pointer  # balances the section that is shown, and changes its loading
    chosen: Pointer  # the search's balancer, which is then asked for the loads unless it is that built-in
    asks_chosen: bool
    levels: bool  # the search's balancer improves a loading from where it stands, and deals none out anew
    keeps_order: bool
    most_placing_penalty: float  # of an overrun when a unit is chosen for an operation; more would drown its set-up
    may_swap_sections: bool
    carries_loadings: bool = True

    def slot_overruns(self, state: SearchState, section: int) -> int:
        return int(self.loading.sections[section].overrun)

    def may_lack_room(self, problem: Problem, state: SearchState, section: int, process: int) -> bool:
        return plan_index(state, section, process) < 0

    def screen(self, problem: Problem, state: SearchState, move: Move, allowed: float) -> bool:
        """Rules a move out if it costs too much even with every department level."""
        if state.status[0].transfers > 2:  # plans that share operations, whose slots would be counted twice
            return True
        for side in range(2):
            section = move.sections[side]
            summary = state.sections[section]
            state.saved[side] = summary
            before = self.slot_overruns(state, section) + excess_processes(problem, summary.processes)
            foresee(self.estimates, self.loading, problem, state, section)
            allowed -= summary.penalty * (assume_level(self.estimates, self.loading, state, section) - before)
        may_pay = allowed + most_gain(self.estimates, problem, state, move) >= 0
        may_pay = may_pay and cost_rise(problem, state, move.sections) <= allowed
        for side in range(2):
            state.sections[move.sections[side]] = state.saved[side]
        return bool(may_pay)

    def follow(self, problem: Problem, state: SearchState, move: Move, allowed: float) -> bool:
        allowed += most_gain(self.estimates, problem, state, move)
        if move.sides == 1 and has_earlier_shares(self.loading) and uniform(state.rng) < RESTORING:
            is_possible = restore(self.loading, move.sections[0], state.rng)
        elif move.sides == 1 and self.keeps_order and uniform(state.rng) < IN_STRETCH:
            is_possible = exchange_in_stretch(self.loading, move.sections[0], state.rng)
        elif move.sides == 1:
            is_possible = perturb(self.loading, move.sections[0], state.rng)
        else:
            is_possible = follow_move(self.loading, problem, state, move, allowed, self.most_placing_penalty)
        if not is_possible:
            return False
        _note_charge(self, state)
        if self.keeps_order:
            update_set_ups(self.loading)
            list_changed(self.elsewhere, self.loading, state, move)
            for section in sections_elsewhere(self.elsewhere):
                assume_level(self.estimates, self.loading, state, section)
            note_rise(self.elsewhere, self.loading, problem, state, move)
        for side in range(move.sides):
            section = move.sections[side]
            summary = state.sections[section]
            overruns = self.slot_overruns(state, section) + excess_processes(problem, summary.processes)
            allowed -= summary.penalty * overruns
            assume_level(self.estimates, self.loading, state, section)
        return allowed >= 0

    def evaluate(self, problem: Problem, state: SearchState, move: Move, side: int) -> None:
        _balance(self, state, move.sections[side])
        if self.keeps_order and side == 0:
            for section in sections_elsewhere(self.elsewhere):
                if self.levels and may_go_on(self.loading):
                    _balance(self, state, section)
            _read_changed_loads(self, state, move)
            note_rise(self.elsewhere, self.loading, problem, state, move)
        _note_charge(self, state)

    def commit(self, problem: Problem, state: SearchState, move: Move) -> None:
        commit(self.loading)
        state.status[0].charge = state.status[0].trial_charge
        if self.keeps_order:
            commit_elsewhere(self.elsewhere, self.loading, problem, state)
            for section in move.sections:
                self.elsewhere.overruns[section] = self.slot_overruns(state, section)

    def undo(self, state: SearchState) -> None:
        undo_all(self.loading)
        state.status[0].trial_charge = state.status[0].charge
        undo_elsewhere(self.elsewhere, state)

    def refresh(self, problem: Problem, state: SearchState, section: int) -> None:
        for department in range(self.loading.unsettled.shape[1]):
            self.loading.unsettled[section, department] = True
        _balance(self, state, section)
        if self.keeps_order:
            _read_changed_loads(self, state, change_of_set_up(section))
            forget(self.elsewhere, state)
            self.elsewhere.overruns[section] = self.slot_overruns(state, section)
        commit(self.loading)
        _note_charge(self, state)
        state.status[0].charge = state.status[0].trial_charge

    def keep_best(self, section: int) -> None:
        first = 1 + section * self.loading.status[0].room
        for number in range(first, first + self.loading.sections[section].used):
            self.best_shares[number] = self.loading.shares[number]
        for at in range(self.loading.sections[section].units):
            self.best_members[section, at] = self.loading.members[section, at]

    def take_in(self, problem: Problem, state: SearchState) -> None:
        for share in self.first_shares:
            add_or_join(self.loading, self.loading.members[share.section, share.unit], share.operation, share.grains)
            commit(self.loading)
        update_set_ups(self.loading)
        commit(self.loading)

    def room_needed(
        self, problem: Problem, state: SearchState, section: int, process: int, pieces: int
    ) -> tuple[int, int]:
        """Finds out by placing the plan, and taking it back. Making room for it may even end other overruns."""
        filled = filled_in(self.loading, section)
        overruns = self.slot_overruns(state, section)
        is_possible = _place_plan(self, problem, state, section, process, pieces)
        slots = max(0, filled_in(self.loading, section) - filled) if is_possible else -1
        overruns = self.slot_overruns(state, section) - overruns
        undo_all(self.loading)
        return slots, overruns

    def take_plan(self, problem: Problem, state: SearchState, section: int, process: int, pieces: int) -> None:
        _place_plan(self, problem, state, section, process, pieces)
        update_set_ups(self.loading)
        commit(self.loading)


@embedded
def _place_plan(
    evaluator: ShopEvaluator, problem: Problem, state: SearchState, section: int, process: int, pieces: int
) -> bool:
    loading = evaluator.loading
    loading.status[0].pending = 0
    postpone_plan(loading, problem, section, process, pieces)
    return place_pending(loading, state, math.inf, evaluator.most_placing_penalty)


@inner
def _note_charge(evaluator: ShopEvaluator, state: SearchState) -> None:
    loading = evaluator.loading
    changes = WHOLE_CHANGE * len(loading.earlier.shares) + loading.status[0].changes  # as a loading starts with none
    state.status[0].trial_charge = int(changes * loading.earlier.price)


@inner
def _balance(evaluator: ShopEvaluator, state: SearchState, section: int) -> None:
    """Sets a section's load by calling the balancers on it."""
    summary = state.sections[section]
    status = state.status[0]
    if summary.processes == 0:
        set_idle(state, section)
        return
    status.evaluations += 1
    status.moves += EVALUATION_MOVES
    evaluator.shown.status[0].section = section
    evaluator.shown.status[0].exponent = 1 << status.log_exponent
    evaluator.built_in(address_of(evaluator.shown))
    if evaluator.asks_chosen and evaluator.chosen(address_of(evaluator.shown)) < BALANCED:
        status.stopped = 1
    require_room_in_log(evaluator.loading)
    set_loads(state, section, evaluator.shown.loads[: summary.units])


@inner
def _read_changed_loads(evaluator: ShopEvaluator, state: SearchState, move: Move) -> None:
    """Balancing one section changes the set-ups of others, so at last all loads are read from the loading."""
    update_set_ups(evaluator.loading)
    list_changed(evaluator.elsewhere, evaluator.loading, state, move)
    for side in range(move.sides):
        _read_loads(evaluator, state, move.sections[side])
    for section in sections_elsewhere(evaluator.elsewhere):
        _read_loads(evaluator, state, section)


@inner
def _read_loads(evaluator: ShopEvaluator, state: SearchState, section: int) -> None:
    if not state.status[0].stopped:  # else Python wants to see the section that the balancer failed on
        evaluator.shown.status[0].section = section
        show_loads(evaluator.shown)
        set_loads(state, section, evaluator.shown.loads[: state.sections[section].units])
