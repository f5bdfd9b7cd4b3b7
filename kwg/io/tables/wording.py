"""Pieces of the messages and warnings about tables."""

import re
import shlex
import warnings
from collections.abc import Iterable

from kwg.model.errors import KwgWarning

_MOST_ROWS = 10  # that a message lists


def rows_named(rows: Iterable[int]) -> str:
    numbers = sorted(set(rows))
    more = f" and {len(numbers) - _MOST_ROWS:,} more" * (len(numbers) > _MOST_ROWS)
    return f"row{'s' * (len(numbers) > 1)} {', '.join(str(row + 1) for row in numbers[:_MOST_ROWS])}{more}"


def quoted(text: str) -> str:
    """For a command that a message suggests. Double quotes serve in every shell, unless the text could break out."""
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'


def column_flag(role: str, title: str) -> str:
    return f"--column {role}={quoted(title)}"


def warn(text: str) -> None:
    """For a note that a program should hear of too, since the plan may not be the one that was meant."""
    warnings.warn(text, KwgWarning, stacklevel=3)
