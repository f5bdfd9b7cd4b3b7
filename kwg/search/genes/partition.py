"""Set partitioning by a linear program and a dive: columns that make every process once, in the least time."""

import numpy as np
from scipy.sparse import csc_array, eye_array, hstack

from kwg.jit.arrays import Floats, Ints
from kwg.parallel.deadline import Deadline
from kwg.search.covering import TOLERANCE, Relaxation, relaxation

OFFERED = 10  # columns for each process, to one linear program
ROUNDED_UP = 0.05  # of the fractional columns, in one step of the dive


class Partition:
    """Chooses columns. `matrix` is processes by columns, the most promising first, and `unmade` is by process."""

    def __init__(self, matrix: csc_array, times: Floats, deadline: Deadline) -> None:
        self.matrix = matrix
        self._times = times
        self._deadline = deadline
        self.taken: list[int] = []
        self.unmade = np.ones(matrix.shape[0], np.bool_)
        self._order = self._offered = np.arange(len(times))

    def take(self, columns: Ints) -> None:
        """Takes each of these columns in turn, unless it would make a process a second time."""
        for column in columns.tolist():
            processes = self.matrix.indices[self.matrix.indptr[column] : self.matrix.indptr[column + 1]]
            if self.unmade[processes].all():
                self.unmade[processes] = False
                self.taken.append(column)

    def relax(self, first: int) -> Relaxation | None:
        """Solves the linear program for the unmade processes, which the `first` columns make between them.

        It returns None if there are no other columns, or no time.
        """
        self._offer(first)
        if len(self._offered) == 0 or self._offered[-1] < first:
            return None
        matrix = self.matrix[:, self._offered][self.unmade]
        return relaxation(matrix, self._times[self._offered], self._deadline.left, exactly=True)

    def dive(self, relaxed: Relaxation, penalties: Floats) -> None:
        """Takes the whole columns and the largest fractions, and solves again. Processes may stay unmade at a price."""
        self._order = np.argsort(self._times - self.matrix[self.unmade].T @ relaxed.duals, kind="stable")
        solved: Relaxation | None = relaxed
        while solved and (amounts := solved.amounts[: len(self._offered)]).max(initial=0) > TOLERANCE:
            used = int((amounts > TOLERANCE).sum())
            whole = int((amounts > 1 - TOLERANCE).sum())
            count = min(used, whole + 1 + int(ROUNDED_UP * (used - whole)))
            self.take(self._offered[np.argsort(-amounts, kind="stable")[:count]])
            self._offer(0)
            if len(self._offered) == 0:
                return
            matrix = hstack([self.matrix[:, self._offered][self.unmade], eye_array(self.unmade.sum())], format="csc")
            costs = np.concatenate([self._times[self._offered], penalties[self.unmade]])
            solved = relaxation(matrix, costs, self._deadline.left, exactly=True)

    def _offer(self, more: int) -> None:
        fitting = self.matrix.T @ ~self.unmade == 0
        self._offered = self._order[fitting[self._order]][: more + OFFERED * self.unmade.sum()]
