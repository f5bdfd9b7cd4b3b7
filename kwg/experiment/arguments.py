"""A plug-in that a config names by a table, which has its function, its arguments and its data files."""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from kwg.balancing.keywords import KEYWORDS
from kwg.experiment.config import FILES, FUNCTION, grid
from kwg.model.errors import InputError, suggest
from kwg.model.fields import shown


class _Given(NamedTuple):
    """What kwg itself passes to a plug-in."""

    by_place: int
    keywords: tuple[str, ...] = ()


ROLES = {
    "balancer": _Given(3, KEYWORDS),
    "select": _Given(2),
    "mate": _Given(2),
    "mutate": _Given(1),
    "solver": _Given(1, ("time_limit", "seed")),
}


class PlugInTable(NamedTuple):
    """It has one value for each argument."""

    function: str
    arguments: dict[str, Any]
    files: list[str]


def column_of(role: str, key: str) -> str:
    return f"{role}_{key}"


def tables_of(role: str, table: Mapping[str, Any]) -> Iterator[tuple[PlugInTable, dict[str, str]]]:
    """Tries each value of the arguments that are lists. Each comes with the labels, by column, of those values."""
    function = table.get(FUNCTION)
    files = table.get(FILES, [])
    if not isinstance(function, str):
        raise InputError(f'{role}: the table names no function; add one, as in {FUNCTION} = "mine.py:my_{role}"')
    if not (isinstance(files, list) and all(isinstance(name, str) for name in files)):
        raise InputError(f'{role}.{FILES}: {shown(files)} is no list of paths; write one such as ["weights.csv"]')
    for values, labels in grid({key: value for key, value in table.items() if key not in (FUNCTION, FILES)}):
        arguments = {key: _plain(f"{role}.{key}", value) for key, value in values.items()}
        yield PlugInTable(function, arguments, files), {column_of(role, key): text for key, text in labels.items()}


def require_parameters(role: str, function: Callable[..., Any], arguments: Mapping[str, Any]) -> None:
    """Refuses arguments that the function does not take, and the lack of any that it needs."""
    given = ROLES[role]
    try:
        signature = inspect.signature(getattr(function, "py_func", function), follow_wrapped=False)
        taken = [*signature.bind_partial(*[None] * given.by_place).arguments, *given.keywords]
    except (TypeError, ValueError):  # it has no signature, or calling it will say what is wrong with it
        return
    free = {p.name: p for p in signature.parameters.values() if p.name not in taken and p.kind != p.VAR_POSITIONAL}
    takes_any = any(p.kind == p.VAR_KEYWORD for p in free.values())
    for name in arguments:
        if name in taken:
            raise InputError(f"{role}.{name}: kwg itself gives this to the function; name yours differently")
        if name not in free and not takes_any:
            raise InputError(f"{role}.{name}: the function has no such parameter; {suggest(name, [*free, FILES])}")
    for name, parameter in free.items():
        if name not in arguments and parameter.default is parameter.empty and parameter.kind != parameter.VAR_KEYWORD:
            remedy = f"give it in a table, as in {{{FUNCTION} = ..., {name} = ...}}"
            raise InputError(f"{role}: the function needs the argument {name!r}; {remedy}")


def _plain(place: str, value: object) -> Any:
    """A list within a list of values becomes a tuple, which no run can change and which Numba takes."""
    if isinstance(value, list):
        return tuple(_plain(place, item) for item in value)
    if isinstance(value, Decimal | float) and math.isfinite(value):
        return float(value)
    if not isinstance(value, int | str):
        raise InputError(f"{place}: {shown(value)} is no argument; give a finite number, true or false, or a text")
    return value
