"""The one part of the annealing that differs between plants: how a section gets its load.

The loop is compiled once for each class of evaluator, with only that class's methods in it.
"""

from typing import Protocol

from kwg.jit.compiler import inner
from kwg.search.annealing.move import Move
from kwg.search.annealing.state import SearchState
from kwg.search.forms.problem import Problem


class SectionEvaluator(Protocol):
    """A move meets `screen`, `follow` and `evaluate`, for as long as it may pay, and then `commit` or `undo`."""

    @property
    def carries_loadings(self) -> bool:
        """Tells whether a section keeps its set-ups from move to move, so that only moves can improve them."""

    @property
    def keeps_order(self) -> bool:
        """Tells whether a section's load depends on the variants before it."""

    @property
    def may_swap_sections(self) -> bool:
        """Tells whether a section's load, and any charge for its changes, would be the same in another variant."""

    def slot_overruns(self, state: SearchState, section: int) -> int:
        """Counts the slots that a section lacks."""

    def may_lack_room(self, problem: Problem, state: SearchState, section: int, process: int) -> bool:
        """Guesses quickly whether a process would overrun a section's slots."""

    def screen(self, problem: Problem, state: SearchState, move: Move, allowed: float) -> bool:
        """Before a move of plans is made, returns False if counting shows that it would cost more than is allowed."""

    def follow(self, problem: Problem, state: SearchState, move: Move, allowed: float) -> bool:
        """Once a move is made, gives its sections loads that a balancer will hardly beat. False gives the move up."""

    def evaluate(self, problem: Problem, state: SearchState, move: Move, side: int) -> None:
        """Balances one section of the move under way, and sets its load."""

    def commit(self, problem: Problem, state: SearchState, move: Move) -> None:
        """Keeps what the evaluator has changed for the move."""

    def undo(self, state: SearchState) -> None:
        """Takes that back."""

    def refresh(self, problem: Problem, state: SearchState, section: int) -> None:
        """Balances a section between moves, and sets its load."""

    def keep_best(self, section: int) -> None:
        """Adds to the snapshot of the best state what the evaluator has of a section."""

    def take_in(self, problem: Problem, state: SearchState) -> None:
        """For repair, takes in the section plans that a genome has."""

    def room_needed(
        self, problem: Problem, state: SearchState, section: int, process: int, pieces: int
    ) -> tuple[int, int]:
        """For repair, counts the slots that a plan would fill and the overruns that it would add.

        The slots are negative if the section cannot make the plan at all.
        """

    def take_plan(self, problem: Problem, state: SearchState, section: int, process: int, pieces: int) -> None:
        """For repair, takes in a plan that has just been added to a section."""


@inner
def overruns(evaluator: SectionEvaluator, problem: Problem, state: SearchState, section: int) -> int:
    """Counts the slots that a section lacks, plus its processes beyond the limit."""
    return evaluator.slot_overruns(state, section) + excess_processes(problem, state.sections[section].processes)


@inner
def excess_processes(problem: Problem, processes: int) -> int:
    return max(0, processes - problem.section_processes)
