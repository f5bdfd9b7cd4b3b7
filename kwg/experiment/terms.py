"""Says where methods that differ in their balancer are not on equal terms, and how to make them equal.

It reads a resolved config, as a result folder has it. Who steered is taken from the rows, or else foreseen.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from kwg.experiment.results_csv import RunRow
from kwg.model.fields import joined, listed
from kwg.search.parameters import AUTO, NONE, STRONGEST_SURROGATE

MOST_NAMED = 4  # methods in one sentence
EQUAL_CALLS = (
    'For equal calls, give all of them parameters = { surrogate = "none", effort = 50 } and, with no time limit, '
    "budget = { evaluations = 20_000 }; lower both numbers where one call takes a millisecond or more."
)

_JUDGED_APART = ("rebalance", "surrogate")  # settings that have a rule of their own below


@dataclass(frozen=True)
class _Search:
    """A method that runs CAE-KWG."""

    name: str
    settings: dict[str, Any]
    in_numba: bool | None  # which an earlier release did not record
    rows: list[RunRow]

    @property
    def balancer(self) -> str:
        """With its arguments and its data."""
        return repr(sorted(item for item in self.settings.items() if _is_of_the_balancer(item[0])))

    @property
    def other_settings(self) -> str:
        others = (item for item in self.settings.items() if not _is_of_the_balancer(item[0]))
        return repr(sorted(item for item in others if item[0] not in _JUDGED_APART))

    @property
    def is_plug_in(self) -> bool:
        return "@" in self.settings["balancer"]  # which its digest follows

    @property
    def surrogates(self) -> set[str]:
        """It has AUTO where kwg is yet to choose one."""
        if used := {row["steered_by"] for row in self.rows if row.get("steered_by")}:
            return used
        if not self.settings.get("effort"):
            return {NONE}
        if (named := self.settings.get("surrogate", NONE)) != AUTO:
            return {named}
        return {NONE if self.in_numba else AUTO if self.is_plug_in else STRONGEST_SURROGATE}

    @property
    def is_ended_by_the_clock(self) -> bool:
        if rules := {row["stopped_by"] for row in self.rows if row.get("stopped_by")}:
            return "time_limit" in rules
        return "time_limit" in self.settings or not self.settings.keys() & {"generations", "evaluations", "stagnation"}


def unequal_terms(config: dict[str, Any], rows: Sequence[RunRow] = ()) -> list[str]:
    """Returns each cause with its remedy. On sections, balancers are always on equal terms."""
    if not any("processes" in factors for factors in config["instances"].values()):
        return []
    rows_of = defaultdict(list)
    for row in rows:
        rows_of[row["method"]].append(row)
    in_numba = config.get("in_numba")
    searches = [
        _Search(name, settings, None if in_numba is None else name in in_numba, rows_of[name])
        for name, settings in config["methods"].items()
        if "solver" not in settings
    ]
    groups = [group for group in _grouped(searches, "other_settings") if len(_grouped(group, "balancer")) > 1]
    causes = [
        *_rebalanced([search for group in groups for search in group]),
        *_steered_unlike(groups),
        *_slowed_by_python(groups),
        *_set_differently(_grouped(searches, "balancer")),
    ]
    return [f"The balancers are not on equal terms. {cause}" for cause in causes]


def _rebalanced(searches: list[_Search]) -> Iterator[str]:
    if on := [search for search in searches if search.settings.get("rebalance")]:
        yield (
            f"The final re-balance is on for {_names(on)}. There `thorough` redoes the balancer's work, which hides "
            "most of the difference. To see it, set rebalance = false in `parameters`."
        )


def _steered_unlike(groups: list[list[_Search]]) -> Iterator[str]:
    searches = [search for group in groups if not _is_steered_alike(group) for search in group]
    if not searches:
        return
    by_steering = defaultdict(list)
    for search in searches:
        by_steering[_steering_of(search)].append(search)
    causes = ["; ".join(f"{_names(group)} by {steering}" for steering, group in by_steering.items()) + "."]
    if any(search.is_plug_in and search.surrogates != {NONE} for search in searches):
        causes.append("A plug-in that is unlike its surrogate also steers some offspring itself.")
    if any("evaluations" in search.settings for search in searches):
        causes.append("A surrogate's calls do not count as evaluations, so they are free.")
    yield f"The annealings are not steered alike: {' '.join(causes)} {EQUAL_CALLS}"


def _is_steered_alike(group: list[_Search]) -> bool:
    """Each balancer has to have the same one surrogate, or none. With one, a plug-in is treated unlike a built-in."""
    steerings = {
        frozenset((name, name != NONE and search.is_plug_in) for search in same for name in search.surrogates)
        for same in _grouped(group, "balancer")
    }
    return len(steerings) == 1 and all(len(search.surrogates - {AUTO}) == 1 for search in group)


def _steering_of(search: _Search) -> str:
    words = {NONE: "the balancer itself", AUTO: "a surrogate of kwg's choice"}
    return joined([words.get(name, f"the surrogate {name}") for name in sorted(search.surrogates)], "or")


def _slowed_by_python(groups: list[list[_Search]]) -> Iterator[str]:
    slowed = []
    for group in groups:
        unsteered = [search for search in group if search.surrogates == {NONE}]
        in_python = [search for search in unsteered if search.is_plug_in and search.in_numba is False]
        if len(in_python) < len(unsteered):
            slowed += [search for search in in_python if search.is_ended_by_the_clock]
    if slowed:
        yield (
            f"Within a time limit, plain Python gives {_names(slowed)} far fewer calls than a compiled balancer gets. "
            f"{EQUAL_CALLS} For equal time, put the function under @numba.njit."
        )


def _set_differently(by_balancer: list[list[_Search]]) -> Iterator[str]:
    """Tells of the balancers that never run with the settings of any method of the first one."""
    if not by_balancer:
        return
    first, *others = by_balancer
    settings = {search.other_settings for search in first}
    if apart := [same[0] for same in others if settings.isdisjoint(search.other_settings for search in same)]:
        nearest = min(first, key=lambda search: len(_differences(search, apart)))
        yield (
            f"Against {nearest.name!r}, not only the balancer differs for {_names(apart)}, but also "
            f"{joined(_differences(nearest, apart))}. To compare the balancers alone, give them the same."
        )


def _differences(one: _Search, others: list[_Search]) -> list[str]:
    keys = (
        key
        for other in others
        for key in one.settings | other.settings
        if one.settings.get(key) != other.settings.get(key)
    )
    return [key for key in dict.fromkeys(keys) if not _is_of_the_balancer(key)]


def _is_of_the_balancer(key: str) -> bool:
    return key.partition("_")[0] == "balancer"


def _grouped(searches: Iterable[_Search], by: str) -> list[list[_Search]]:
    groups = defaultdict(list)
    for search in searches:
        groups[getattr(search, by)].append(search)
    return list(groups.values())


def _names(searches: Iterable[_Search]) -> str:
    return listed((search.name for search in searches), MOST_NAMED)
