"""The form of linear program that both the re-split and the lower bound solve."""

from scipy.optimize import linprog
from scipy.sparse import coo_array

Key = tuple[object, ...]


class LinearProgram:
    """Minimises the sum of the "duration" columns. A "forecast" row is at most -1, and any other at most 0.

    `constants` are added to their rows, and other columns may have `costs`.
    """

    def __init__(self) -> None:
        self.rows: dict[Key, int] = {}
        self.columns: dict[Key, int] = {}
        self.constants: dict[Key, float] = {}
        self.costs: dict[Key, float] = {}
        self._cells: list[tuple[int, int, float]] = []

    def put(self, row: Key, column: Key, value: float) -> None:
        at = self.rows.setdefault(row, len(self.rows)), self.columns.setdefault(column, len(self.columns))
        self._cells.append((*at, value))

    def solve(self, seconds: float) -> dict[Key, float] | None:
        """Returns the value of each column, or None if there is no answer in time."""
        if seconds <= 0:
            return None
        rows, columns, values = zip(*self._cells, strict=True)
        result = linprog(
            [self.costs.get(column, float(column[0] == "duration")) for column in self.columns],
            A_ub=coo_array((values, (rows, columns))),
            b_ub=[-float(row[0] == "forecast") - self.constants.get(row, 0) for row in self.rows],
            options={"time_limit": seconds},
        )
        return dict(zip(self.columns, result.x.tolist(), strict=True)) if result.success else None
