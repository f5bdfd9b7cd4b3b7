"""Users' own `select`, `mate` and `mutate`. They get copies, and what they return is read like any other input."""

import copy
import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from itertools import cycle, islice
from typing import Any

from deap import tools

from kwg.arithmetic import ceil_div
from kwg.jit.users_cache import drop_stale_code
from kwg.jit.users_random import seeded
from kwg.model.errors import InputError, OperatorError
from kwg.model.fields import shown
from kwg.plugins.functions import reachable_from
from kwg.plugins.plug_in import PlugIn, find_plug_in
from kwg.plugins.tracebacks import describe
from kwg.search.evolution.individual import Individual
from kwg.search.parameters import OPERATORS, OURS, Parameters

ENTRY_POINTS = "kwg.operators"


def find_operators(parameters: Parameters, functions: Mapping[str, object] | None = None) -> dict[str, PlugIn]:
    """Finds the user's operators by role: those that are given as functions, or else named in the parameters."""
    wanted = {role: getattr(parameters, role) for role in OPERATORS} | dict(functions or {})
    found = {role: find_plug_in(role, name, ENTRY_POINTS, [OURS]) for role, name in wanted.items() if name is not None}
    for operator in found.values():
        drop_stale_code(operator)
    return found


def recorded(operators: Mapping[str, PlugIn]) -> dict[str, str]:
    """Returns what a plan's parameters say of the user's operators."""
    return {key: value for role, operator in operators.items() for key, value in operator.recorded_as(role).items()}


def guarded(role: str, operator: PlugIn) -> Callable[..., Any]:
    """Wraps an operator for the toolbox, so that its faults get clear messages."""
    guard = _Guard(role, operator)
    return guard.select if role == "select" else guard.vary


class _Guard:
    def __init__(self, role: str, operator: PlugIn) -> None:
        self._role = role
        self._operator = operator

    def select(self, individuals: list[Individual], k: int) -> list[Individual]:
        """Calls the user's selection. If it returns too few parents they are repeated, and too many are cut off."""
        known = {id(individual.outcome): individual for individual in individuals}
        ours = individuals[0]
        with self._calling(ours.rng) as function:
            returned = function([copy.deepcopy(each) for each in self._enough_of(individuals, k)], k)
            chosen = list(islice(returned, k)) if isinstance(returned, Iterable) else []
        if not chosen or not all(isinstance(parent, Individual) for parent in chosen):
            raise self._refusal(f"returned {shown(returned)}; return a list of {k} individuals")
        with self._reading():
            for parent in chosen:
                parent.settle()
            evaluated = all(parent.outcome and parent.named.digest == ours.named.digest for parent in chosen)
        if not evaluated:
            raise self._refusal("returned an individual that is not evaluated for this plant; choose, and change none")
        parents = [known.get(id(parent.outcome)) or _adopted(parent, ours) for parent in chosen]
        return list(islice(cycle(parents), k))

    def vary(self, *parents: Individual) -> tuple[Individual, ...]:
        """Calls the user's crossover or mutation. It may return one individual, since only the first child is kept."""
        heritage = {key: getattr(parents[0], key) for key in ("named", "rng", "objectives", "temperature", "seed")}
        with self._calling(parents[0].rng) as function:
            returned = function(*parents)
        first = returned[0] if isinstance(returned, tuple | list) and returned else returned
        if not isinstance(first, Individual):
            wanted = "(individual,)" if len(parents) == 1 else "both individuals"
            raise self._refusal(f"returned {shown(returned)}; assign to `variants`, and return {wanted}")
        with self._reading():
            child = copy.deepcopy(first)
            variants = child.variants
            vars(child).update(heritage)
            child.variants = variants
        return child, *parents[1:]

    @cached_property
    def _is_crowded_tournament(self) -> bool:
        return any(callee is tools.selTournamentDCD for callee in reachable_from(self._operator.function))

    def _enough_of(self, individuals: list[Individual], k: int) -> list[Individual]:
        """DEAP's `selTournamentDCD` draws k different ones, four at a time, so for it the population is repeated."""
        if not self._is_crowded_tournament:
            return individuals
        return list(islice(cycle(individuals), max(len(individuals), 4 * ceil_div(k, 4))))

    @contextmanager
    def _calling(self, rng: random.Random) -> Iterator[Callable[..., Any]]:
        try:
            with seeded(rng.getrandbits(32)):
                yield self._operator.function
        except (Exception, SystemExit) as error:
            raise self._refusal(f"raised {describe(error)}") from error

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            fault = error.faults[0] if isinstance(error, InputError) else describe(error)
            raise self._refusal(f"returned what is no grouping of this plant: {fault}") from None

    def _refusal(self, fault: str) -> OperatorError:
        return OperatorError(self._role, self._operator.name, fault)


def _adopted(stranger: Individual, ours: Individual) -> Individual:
    """Copies an individual that an operator has kept, such as in a hall of fame, into the search."""
    adopted = copy.deepcopy(stranger)
    adopted.rng = ours.rng
    return adopted
