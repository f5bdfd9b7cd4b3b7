"""Spells out a config's methods: all combinations of balancers, presets and values, and those that it lists."""

from collections.abc import Iterator, Mapping
from importlib.util import find_spec
from itertools import islice, product
from pathlib import Path
from typing import Any, NamedTuple

from kwg.experiment.arguments import ROLES, tables_of
from kwg.experiment.config import Config, as_typed, grid
from kwg.experiment.method_names import MethodName
from kwg.experiment.what_if import WhatIf
from kwg.io.read import faults_in
from kwg.model import limits
from kwg.model.errors import InputError, suggest
from kwg.model.fields import shown
from kwg.search.parameters import Parameters

_SET_BY_THE_RUNNER = {"seed": "list them in `seeds`", "jobs": "every run gets one core, and --jobs runs go at once"}
_KEYS = ["name", "needs", "preset", "solver", *WhatIf.model_fields, *Parameters.model_fields]


class Specification(NamedTuple):
    place: str  # in the config
    name: MethodName
    values: dict[str, Any]


def specifications(config: Config) -> Iterator[Specification]:
    """Each has one value for each key and argument. The config's `parameters` apply to all of them."""
    _check_keys("parameters", config.parameters)
    for place, name, own in _entries(config):
        _check_keys(place, own)
        for values, swept in grid({**config.parameters, **own}):
            roles = [role for role in ROLES if isinstance(values.get(role), Mapping)]
            with faults_in(place):
                choices = [list(tables_of(role, values[role])) for role in roles]
            for choice in product(*choices):
                tables = {role: table for role, (table, _) in zip(roles, choice, strict=True)}
                labels = {column: label for _, its_labels in choice for column, label in its_labels.items()}
                yield Specification(place, MethodName(name.base, name.labels | swept | labels), values | tables)


def count_methods(config: Config) -> int:
    """Stops counting once there are too many."""
    return sum(1 for _ in islice(specifications(config), limits.RUNS + 1))


def left_out(config: Config) -> list[str]:
    """A line for each method that `needs` a library which is not installed."""
    return [
        f"the method {str(name)!r} is left out; to add it, install {library}"
        for _, name, values in specifications(config)
        if (library := lacking_library(values))
    ]


def lacking_library(values: Mapping[str, Any]) -> str | None:
    if (library := values.get("needs")) is None:
        return None
    if not (isinstance(library, str) and library.isidentifier()):
        remedy = 'write one as it is imported, such as "ortools"'
        raise InputError(f"needs: {shown(library)} is no name of a library; {remedy}")
    return None if find_spec(library) else library


def _entries(config: Config) -> Iterator[Specification]:
    """Yields the methods as the config has them, whose values may still be lists."""
    for number, balancer in enumerate(config.balancers):
        if not isinstance(balancer, str | Mapping):
            raise InputError(
                f"balancers[{number}]: {shown(balancer)} is no balancer; write a name in quotes, or a table"
            )
    if config.presets or config.balancers or not config.methods:
        for preset, balancer in product(config.presets or [None], config.balancers or [None]):
            words = [preset and Path(preset).stem, balancer and as_typed(balancer)]
            name = MethodName(" ".join(filter(None, words)), {})
            given = {"preset": preset, "balancer": balancer}
            values = {key: value for key, value in given.items() if value not in (None, "")}
            yield Specification(f"method {str(name)!r}", name, values)
    for number, entry in enumerate(config.methods):
        yield Specification(f"methods[{number}]", MethodName.of(entry), dict(entry))


def _check_keys(place: str, values: Mapping[str, Any]) -> None:
    for key in values:
        if key in _SET_BY_THE_RUNNER:
            raise InputError(f"{place}.{key}: this is not set here; {_SET_BY_THE_RUNNER[key]}")
        if key not in _KEYS:
            raise InputError(f"{place}.{key}: unknown key; {suggest(key, _KEYS)}")
