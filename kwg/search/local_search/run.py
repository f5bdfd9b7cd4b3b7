"""One local search as Python sees it: repair, then anneal in slices with an eye on the clock."""

import math
import random
import time
from functools import cache

import numpy as np

from kwg.balancing.balancers import Balancer, BuiltIn
from kwg.jit.arrays import Floats, Ints, Structs
from kwg.model.plant import Plant
from kwg.parallel.deadline import Deadline
from kwg.search.from_plant import problem_of
from kwg.search.local_search.annealing import anneal
from kwg.search.local_search.balancer_pointer import BalancerPointer
from kwg.search.local_search.cooling import Cooling
from kwg.search.local_search.job_grouping import new_job_grouping, regroup
from kwg.search.local_search.repair import lay_out, unplaced_plans
from kwg.search.local_search.sightings import new_sightings
from kwg.search.local_search.state import SearchState, Snapshot, empty_snapshot, empty_state, units_and_plans
from kwg.search.problem import SECTION_PLAN, SECTION_SHARE, Problem

# Temperatures are in units of what the mean process adds to the total, so that they suit any plant.
FINAL_TEMPERATURE = 0.003  # where every cooling ends: hardly a worse move is accepted any more
SMALLEST_SCALE = 1e-3  # that unit in ticks, for a plant with no work

# No one way of cooling suits all plants, so each annealing draws its own.
THRIFTS = 0.0, 2.0, 4.0
FIRST_LOG_EXPONENTS = 2, 3, 4  # at a low one, uneven loads cost little at first
POLISHING, POLISHING_LOG_EXPONENT = 0.02, 6  # one that starts no hotter than this keeps its start's even loads
PACKED_THRIFT, PACKED_PENALTY = 3.0, 100  # a packing that melts is not found again, so it may hardly overrun

# Moves without local search: a dozen tries, of which a few are possible. So hot that all are taken but overruns.
SHAKE = Cooling(moves=12, hot=1e30, cold=1e30, penalty=1e60)

SLICE_SECONDS = 0.02  # between two looks at the clock: a deadline or Ctrl-C is met promptly, and Python costs little
FIRST_SLICE, SLICE_GROWTH = 64, 8  # slices start short and grow, as a plug-in may be thousands of times slower
SHORTEST_SECONDS = 1e-6  # a slice counts as at least this long, since a coarse clock may show no time at all

# Time is kept back for balancing and dispatching the result.
RESERVE_EVALUATIONS = 3  # of all sections: they are balanced once more, through Python
RESERVE_PER_STEP = 5e-6  # seconds: dispatch visits every routing step

Found = tuple[Ints, Structs] | tuple[Ints, Structs, Structs]  # the parts of a genome


class LocalSearch:
    """Starts from the parts of a genome, and from the pieces that its plans lack."""

    def __init__(
        self,
        problem: Problem,
        unit_counts: Ints,
        plans: Structs,
        shares: Structs,
        missing: Ints,
        balancer: Balancer,
        deadline: Deadline,
        seed: int,
        prices: Floats | None = None,
    ) -> None:
        self._problem, self._deadline, self._seed = problem, deadline, seed
        self._scale = max(problem.mean_load / len(problem.processes), SMALLEST_SCALE)
        self._pointer = self._pointer_to(balancer)
        self.state = empty_state(problem, unit_counts, plans, self._pointer.for_workspace, seed)
        self._best, self.sightings = empty_snapshot(self.state), new_sightings(problem, prices, seed)
        self._lay_out(plans, shares, missing)

    @property
    def evaluations(self) -> int:
        """The calls of the balancer so far."""
        return int(self.state.status["evaluations"][0])

    def improve(self, temperature: float, moves: int, *, splitting: bool, packed: bool = False) -> Found | None:
        """The units and plans of the best valid state, or None if it met none. A `packed` start has few free slots."""
        cooling = self._cooling(temperature, moves)
        if packed:
            cooling = cooling._replace(thrift=PACKED_THRIFT, penalty=PACKED_PENALTY * cooling.penalty, strict=True)
        self._anneal(cooling, splitting)
        return self._result(self._best) if self.state.status["kept"][0] else None

    def shake(self, *, splitting: bool) -> Found | None:
        """The same after a few random moves, better or not."""
        self._anneal(SHAKE, splitting)
        status = self.state.status[0]
        return self._result(self._best if status["overruns"] else self.state) if status["kept"] else None

    def _cooling(self, temperature: float, moves: int) -> Cooling:
        rng, scale = random.Random(self._seed), self._scale
        first = POLISHING_LOG_EXPONENT if temperature <= POLISHING else rng.choice(FIRST_LOG_EXPONENTS)
        thrift = rng.choice(THRIFTS) * _evenness(self._problem)
        return Cooling(moves, temperature * scale, FINAL_TEMPERATURE * scale, scale, first, thrift)

    def _pointer_to(self, balancer: Balancer) -> BalancerPointer:
        return BalancerPointer(balancer, self._deadline)

    def _lay_out(self, plans: Structs, shares: Structs, missing: Ints) -> None:
        lay_out(self._problem, self.state, np.concatenate([plans, unplaced_plans(self._problem, missing, self._seed)]))

    def _carry_on(self, cooling: Cooling, splitting: bool, end: int) -> None:
        anneal(self._problem, self.state, self._best, self.sightings, cooling, splitting, end)

    def _result(self, state: SearchState | Snapshot) -> Found:
        return units_and_plans(state, len(self.state.variants))

    def _anneal(self, cooling: Cooling, splitting: bool) -> None:
        """The slices do not change the result. If time would run out, it cools faster instead."""
        problem, status, size, started = self._problem, self.state.status[0], 0, time.monotonic()
        self.state.sections["penalty"] = cooling.penalty
        while True:
            before = time.monotonic()
            self._carry_on(cooling, splitting, min(int(status["moves"]) + size, cooling.moves))
            now, left = time.monotonic(), self._deadline.left
            if size == 0:  # the first slice only evaluates every section
                reserve = RESERVE_EVALUATIONS * (now - before) + RESERVE_PER_STEP * len(problem.steps)
            if status["moves"] >= cooling.moves or status["stopped"] or left <= reserve:
                break
            fitting = int(max(size, 1) * SLICE_SECONDS / max(now - before, SHORTEST_SECONDS))
            size = max(1, min(SLICE_GROWTH * size + FIRST_SLICE, fitting))
            if now - started > SLICE_SECONDS and math.isfinite(left):
                possible = int(status["moves"] * (1 + (left - reserve) / (now - started)))
                cooling = cooling._replace(moves=min(cooling.moves, possible + 1))
        if status["stopped"]:
            self._pointer.raise_what_stopped_it(self.state.workspace)


def _evenness(problem: Problem) -> float:
    """The median process's work against the mean. Where a few have most of it, thrift would stop their splits."""
    works = problem.processes["forecast"] * problem.processes["work"]
    return min(1.0, float(np.median(works) / works.mean())) if works.any() else 1.0


@cache
def compile_local_search() -> None:
    """Compiles its kernels, or reads them from the cache, by a search of one move on the smallest plant."""
    process = {"name": "p", "forecast": 1, "routing": {}}
    plant = {"changeover": 0, "units": [{"name": "u", "slots": 1}], "operations": [], "processes": [process]}
    problem, plans = problem_of(Plant.from_dict(plant)), np.zeros(0, SECTION_PLAN)
    units, missing = np.ones((1, 1, 1), np.int64), np.ones(1, np.int64)
    # The kernels are the same for any pointer, and with no routing none is called.
    uncalled = BuiltIn("none", lambda *_: None, lambda section: section.start, "")
    LocalSearch(problem, units, plans, np.zeros(0, SECTION_SHARE), missing, uncalled, Deadline(math.inf), 0).improve(
        1.0, 1, splitting=True
    )
    regroup(problem, new_job_grouping(problem, np.ones(1, np.int64), np.zeros(1, np.int64), 0), 1.0, 1)
