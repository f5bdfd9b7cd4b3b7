"""The two slow steps of a proof, the search of a tree and a linear program, and when to give them up."""

from collections.abc import Callable
from typing import NamedTuple

from scipy.sparse import csc_array

from kwg.jit.arrays import Floats
from kwg.parallel.deadline import Deadline
from kwg.search.bounds.knowledge import Steps
from kwg.search.bounds.tree import Tree
from kwg.search.covering import Relaxation, relaxation, seconds_for

SLICE_WORK, SLICE_SECONDS = 5_000_000, 0.01  # between two looks at the clock
TRIAL_SECONDS = 0.2  # that the search of any tree gets
FIRST_BRANCHES = 5  # take about so many times as long as the mean one


class OutOfReachError(Exception):
    """Ends a proof. What it has proved so far stands."""


class Patience(NamedTuple):
    seconds: float  # for the search of one tree, counted by its work
    deadline: Deadline  # for a linear program

    def searching(self, tree: Tree, carry_on: Callable[[int], bool]) -> Steps[None]:
        """Searches a tree in slices.

        `carry_on` does so much work, and returns True once the whole tree has been seen.
        """
        spent = 0.0
        root = tree.levels[0]
        while not carry_on(SLICE_WORK):
            spent += SLICE_SECONDS
            if spent > TRIAL_SECONDS + FIRST_BRANCHES * self.seconds * root["next"] / root["candidates"]:
                raise OutOfReachError
            yield SLICE_SECONDS

    def solving(self, matrix: csc_array, costs: Floats) -> Steps[Relaxation]:
        yield seconds_for(matrix)
        if (solved := relaxation(matrix, costs, self.deadline.left, exactly=False)) is None:
            raise OutOfReachError
        return solved
