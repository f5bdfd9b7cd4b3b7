"""The columns that say how a run went: who steered, what stopped it, what the re-balance gained, who answered."""

from collections.abc import Mapping
from typing import Any

from kwg.search.parameters import NONE

Measures = dict[str, float | str]  # by column

COLUMNS = ("steered_by", "stopped_by", "rebalance_gain", "unanswered")
UNAIDED: Measures = {"steered_by": NONE, "rebalance_gain": 0, "unanswered": 0}  # the result is all the balancer's


def course_of(plan: Mapping[str, Any]) -> Measures:
    """Takes the keys of a plan. A solver's may come from no search of ours, and then says only some of this."""
    parameters = plan.get("parameters") or {}
    told = {key: plan.get(key) for key in COLUMNS}
    told["steered_by"] = parameters.get("surrogate") if parameters.get("effort") else None  # else nothing is steered
    return (UNAIDED if told["stopped_by"] else {}) | {key: value for key, value in told.items() if value is not None}
