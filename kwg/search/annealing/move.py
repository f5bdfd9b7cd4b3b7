"""A move only says what changes. Making it and taking it back are the same for all."""

from typing import NamedTuple

from kwg.jit.compiler import inner, no_literal
from kwg.search.annealing.state import MOST_TRANSFERS, SearchState, pieces_gained
from kwg.search.annealing.updates import add_pieces, add_units
from kwg.search.forms.problem import Problem

NO_UNIT = -1
FORWARDS = no_literal(1)
BACK = no_literal(-1)


class Move(NamedTuple):
    """The pieces that a move passes are listed in `state.transfers`."""

    sides: int  # how many sections it changes
    sections: tuple[int, int]  # the first `sides` count
    leaving: tuple[int, int]  # by side, the kind of the unit that leaves for the other section, or NO_UNIT


@inner
def no_move() -> Move:
    return Move(0, (0, 0), (NO_UNIT, NO_UNIT))


@inner
def change_of_set_up(section: int) -> Move:
    """Within one section, the evaluator gives some work to another unit."""
    return Move(1, (section, section), (NO_UNIT, NO_UNIT))


@inner
def move_of_plans(source: int, target: int) -> Move:
    return Move(2, (source, target), (NO_UNIT, NO_UNIT))


@inner
def move_of_units(source: int, target: int, kind: int, kind_back: int) -> Move:
    """Any pieces that are listed pass too. NO_UNIT may come back."""
    return Move(2, (source, target), (kind, kind_back))


@inner
def passes_units(move: Move) -> bool:
    return move.leaving[0] != NO_UNIT


@inner
def list_transfer(state: SearchState, process: int, pieces: int, source: int, target: int) -> None:
    """Adds to the move under way. A process passes once at most, and what the list has no room for stays."""
    status = state.status[0]
    for index in range(status.transfers):
        if state.transfers[index].process == process:
            return
    if status.transfers < MOST_TRANSFERS:
        transfer = state.transfers[status.transfers]
        transfer.process = process
        transfer.pieces = pieces
        transfer.source = source
        transfer.target = target
        status.transfers += 1


@inner
def apply_move(problem: Problem, state: SearchState, move: Move, direction: int) -> None:
    """Makes a move, or takes it BACK."""
    for side in range(move.sides):
        section = move.sections[side]
        for index in range(state.status[0].transfers):
            pieces = direction * pieces_gained(state, index, section)
            add_pieces(problem, state, section, state.transfers[index].process, pieces)
        if move.leaving[side] != NO_UNIT:
            add_units(problem, state, section, move.leaving[side], -direction)
            add_units(problem, state, move.sections[1 - side], move.leaving[side], direction)
