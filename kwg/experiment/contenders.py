"""The methods that run CAE-KWG on plants, with the terms that each has. A result folder is enough to tell those."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

from kwg.balancing.balancers import BUILT_IN, STRONGEST_COMPILED
from kwg.experiment.config import Budget
from kwg.experiment.results_csv import RunRow
from kwg.search.parameters import AUTO, NONE, Parameters

_JUDGED_APART = ("rebalance", "surrogate")  # settings for which terms.py has a rule of their own


@dataclass(frozen=True)
class Contender:
    """What its runs did is taken from their rows. While there are none, it is foreseen from the settings."""

    name: str
    settings: dict[str, Any]
    traits: dict[str, bool]  # of a plug-in balancer; an earlier release recorded none
    rows: list[RunRow]

    @property
    def balancer(self) -> Hashable:
        """Equal for the same code with the same arguments and data."""
        return frozenset((key, repr(value)) for key, value in self.settings.items() if is_of_the_balancer(key))

    @property
    def other_settings(self) -> Hashable:
        keys = (key for key in self.settings if not is_of_the_balancer(key) and key not in _JUDGED_APART)
        return frozenset((key, repr(self.settings[key])) for key in keys)

    @property
    def is_plug_in(self) -> bool:
        return self.settings["balancer"] not in BUILT_IN

    @property
    def is_plain_python(self) -> bool:
        return self.traits.get("in_numba") is False

    @property
    def takes_start(self) -> bool:
        return self.traits.get("takes_start", False)

    @property
    def surrogates(self) -> set[str]:
        """It has NONE where the balancer steers itself, and AUTO where kwg is yet to choose."""
        if used := {row["steered_by"] for row in self.rows if row.get("steered_by")}:
            return used
        named = self.settings.get("surrogate", NONE) if self.settings.get("effort") else NONE
        if named != AUTO:
            return {named}
        if not self.is_plug_in:
            return {STRONGEST_COMPILED}
        return {NONE if self.traits.get("in_numba") else AUTO}

    @property
    def has_surrogate(self) -> bool:
        return self.surrogates != {NONE}

    @property
    def is_ended_by_the_clock(self) -> bool:
        if rules := {row["stopped_by"] for row in self.rows if row.get("stopped_by")}:
            return "time_limit" in rules
        budget = {key: value for key, value in self.settings.items() if key in Budget.model_fields}
        return math.isfinite(Parameters.from_dict(budget).seconds)

    @property
    def calls(self) -> float:
        """The median of the runs that did not end early at their bound, or 0 if there are none."""
        counts: list[int] = [row.get("evaluations", 0) for row in self.rows if row.get("stopped_by") != "bound"]
        return median(counts) if counts else 0


def contenders_in(config: dict[str, Any], rows: Sequence[RunRow] | None) -> list[Contender]:
    """Takes a resolved config. Where rows are given, a method that has none is left out."""
    if not any("processes" in factors for factors in config["instances"].values()):
        return []
    rows_of = defaultdict(list)
    for row in rows or ():
        rows_of[row["method"]].append(row)
    return [
        Contender(name, settings, config.get("traits", {}).get(name, {}), rows_of[name])
        for name, settings in config["methods"].items()
        if "solver" not in settings and (rows is None or rows_of[name])
    ]


def is_of_the_balancer(setting: str) -> bool:
    return setting.partition("_")[0] == "balancer"


def grouped(contenders: Iterable[Contender], key: Callable[[Contender], Hashable]) -> list[list[Contender]]:
    groups = defaultdict(list)
    for contender in contenders:
        groups[key(contender)].append(contender)
    return list(groups.values())
