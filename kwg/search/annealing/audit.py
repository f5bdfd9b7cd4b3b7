"""A test mode that compares an annealing's running sums, after every move, with the same worked out in full.

Set the environment variable KWG_AUDIT to 1 to turn it on. The moves are the same, but far slower.
"""

import math
import os
from typing import NamedTuple

import numpy as np

from kwg.jit.arrays import Ints
from kwg.search.annealing.costs import time_cost
from kwg.search.annealing.state import SearchState
from kwg.search.annealing.support import Support
from kwg.search.cost import cost_of, duration_of
from kwg.search.forms.problem import Problem

ROUNDING = 1e-9  # by which a running cost may differ


class _Audited(NamedTuple):
    loads: Ints
    overruns: int
    plans: dict[int, int]

    @property
    def load(self) -> int:
        return int(self.loads.max(initial=0))


def is_auditing() -> bool:
    return os.environ.get("KWG_AUDIT") == "1"


def audit(problem: Problem, state: SearchState, support: Support) -> None:
    """Raises AssertionError at the first running sum that is wrong."""
    status = state.status[0]
    variants = [[_audited(problem, state, support, section) for section in row] for row in state.variant_sections]
    for number, variant in enumerate(variants):
        power_mean = _power_mean(variant, 2 ** int(status["log_exponent"]), problem.units)
        cost = time_cost(power_mean, duration_of(variant), status["discount"], status["duration_weight"])
        running = state.variants["cost"][number]
        _require(math.isclose(running, cost, rel_tol=ROUNDING), state, f"the cost of variant {number}", running, cost)
    lateness, total = cost_of(problem, [row for row in variants if any(section.plans for section in row)])
    _require(status["total"] == total, state, "the total time", status["total"], total)
    _require(
        math.isclose(status["lateness"], lateness, rel_tol=ROUNDING),
        state,
        "the lateness",
        status["lateness"],
        lateness,
    )
    _require(
        status["charge"] == support.audited_charge(), state, "the charge", status["charge"], support.audited_charge()
    )
    overruns = sum(section.overruns for variant in variants for section in variant)
    _require(status["overruns"] == overruns, state, "the number of overruns", status["overruns"], overruns)


def _audited(problem: Problem, state: SearchState, support: Support, section: int) -> _Audited:
    kinds = np.arange(len(problem.kinds)).repeat(state.unit_counts[section]).tolist()
    plans = dict(state.plans[section, : state.sections["processes"][section]].tolist())
    loads, lacking = support.audited(section, kinds, plans)
    return _Audited(loads, lacking + max(0, len(plans) - problem.section_processes), plans)


def _power_mean(variant: list[_Audited], exponent: int, units: int) -> float:
    duration = duration_of(variant)
    ratios = np.concatenate([section.loads for section in variant]) / max(duration, 1)
    return float(duration * ((ratios**exponent).sum() / units) ** (1 / exponent))


def _require(holds: bool, state: SearchState, what: str, running: float, full: float) -> None:
    if not holds:
        raise AssertionError(f"after move {state.status['moves'][0]}, {what} is kept as {running}, but is {full}")
