"""What kwg raises and warns with."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from kwg.model.shell import quoted

MOST_FAULTS = 1000  # are collected: a file with more is wrong throughout, and finding the rest takes time
MOST_FAULTS_SHOWN = 50  # about a screenful


class KwgWarning(UserWarning):
    """Something was done that the caller may not expect, such as rounding a time."""


class KwgError(Exception):
    """The base of kwg's errors. If one ends a search, `plan` is the best plan found until then."""

    plan: Any = None


class InputError(KwgError, ValueError):
    """Bad input or an infeasible plant. Each of `faults` gives a place, a cause and a remedy."""

    @property
    def faults(self) -> tuple[str, ...]:
        return self.args

    def within(self, place: object) -> "InputError":
        """The same faults, each led by the file or key that holds it."""
        return InputError(*(f"{place}: {fault}" for fault in self.faults))

    def __str__(self) -> str:
        hidden = len(self.faults) - MOST_FAULTS_SHOWN
        return "\n".join([*self.faults[:MOST_FAULTS_SHOWN], *([f"... and {hidden} more"] if hidden > 0 else [])])


class CheckError(KwgError):
    """A plan breaks a rule of its plant."""


class BalancerError(KwgError):
    """A balancer raised, crashed or broke a rule. `section` is what it was given, and `path` where that is saved."""

    def __init__(self, balancer: str, fault: str, section: Any = None, loadable_as: str | None = None) -> None:
        super().__init__(balancer, fault, section)
        self.balancer, self.fault, self.section = balancer, fault, section
        self.path: Path | None = None
        self._loadable_as = loadable_as

    def __str__(self) -> str:
        message = f"balancer {self.balancer} {self.fault}"
        if self.path is None:
            return message
        if self._loadable_as is None:
            call = f"kwg.balance(kwg.read_section({str(self.path)!r}), balancer)"
            return f"{message}\nThe section is saved. Replay it in Python, with the same balancer: {call}"
        command = f"kwg balance {quoted(str(self.path))} --balancer {quoted(self._loadable_as)}"
        return f"{message}\nThe section is saved. Replay it with: {command}"


class OperatorError(KwgError):
    """A user's `select`, `mate` or `mutate` raised, or returned what cannot be repaired. `operator` is its name."""

    def __init__(self, role: str, operator: str, fault: str) -> None:
        super().__init__(role, operator, fault)
        self.role, self.operator, self.fault = role, operator, fault

    def __str__(self) -> str:
        return f"{self.role} operator {self.operator} {self.fault}"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. `plan` is the best plan found until then."""

    def __init__(self, plan: Any) -> None:
        super().__init__("the search was interrupted; the best plan so far is this exception's `plan`")
        self.plan = plan


def require(function: str, *arguments: tuple[object, type]) -> None:
    """Refuses a path given for a plant, or a plant and a plan in the wrong order."""
    if not all(isinstance(value, kind) for value, kind in arguments):
        wanted = " and then ".join(f"a {kind.__name__}" for _, kind in arguments)
        given = " and ".join(f"a {type(value).__name__}" for value, _ in arguments)
        readers = " and ".join(f"kwg.read_{kind.__name__.lower()}(path)" for _, kind in arguments)
        raise InputError(f"{function} takes {wanted}, not {given}; see {readers}")


def suggest(word: str, choices: Iterable[str]) -> str:
    """A remedy for a mistyped word: the nearest choice, or else the first few."""
    known = list(choices)
    if nearest := get_close_matches(word[:100], known[:2000], n=1):
        return f"did you mean {nearest[0]!r}?"
    return f"use one of: {', '.join(known[:15])}{', ...' if len(known) > 15 else ''}"
