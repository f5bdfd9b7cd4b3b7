"""Pieces of the messages and warnings about tables."""

import warnings
from collections.abc import Iterable

from kwg.io.sheets.sheet import Sheet
from kwg.model.errors import KwgWarning
from kwg.model.shell import quoted

_MOST_ROWS = 10  # that a message lists


def rows_named(rows: Iterable[int]) -> str:
    numbers = sorted(set(rows))
    more = f" and {len(numbers) - _MOST_ROWS:,} more" * (len(numbers) > _MOST_ROWS)
    return f"row{'s' * (len(numbers) > 1)} {', '.join(str(row + 1) for row in numbers[:_MOST_ROWS])}{more}"


def column_flag(role: str, title: str) -> str:
    return f"--column {role}={quoted(title)}"


def sheet_flag(sheet: Sheet) -> str:
    return f"--ignore-sheet {quoted(sheet.name or '')}"


def warn(text: str) -> None:
    """For a note that a program should hear of too, since the plan may not be the one that was meant."""
    warnings.warn(text, KwgWarning, stacklevel=3)
