"""One annealing as Python sees it: it repairs a genome, and then anneals in slices with an eye on the clock."""

import math
import random
import time

import numpy as np

from kwg.balancing.balancers import Balancer
from kwg.jit.arrays import Floats
from kwg.parallel.deadline import Deadline
from kwg.search.annealing.audit import audit, is_auditing
from kwg.search.annealing.cooling import Cooling
from kwg.search.annealing.loop import anneal
from kwg.search.annealing.plain.support import PlainSupport
from kwg.search.annealing.repair import missing_plans, repair
from kwg.search.annealing.shop.support import ShopSupport
from kwg.search.annealing.state import Snapshot, empty_snapshot, empty_state, units_and_plans
from kwg.search.annealing.temperatures import REFINED, REFINING, scale_of
from kwg.search.cost import LATENESS_WORTH
from kwg.search.forms.genome import Genome
from kwg.search.forms.problem import Problem

# With fewer processes, thrift and penalties fall in proportion. A tiny plant's sections change only through overruns.
FEW_PROCESSES = 25
LEAST_RESTRAINT = 0.25  # on penalties

# Few slots are free in a compacted genome. If its groups melt they are not found again, so it may hardly overrun.
COMPACTED_THRIFT = 3.0
COMPACTED_PENALTY = 100

# Refining keeps even loads even, and ends so sharp that a long variant's last few ticks count.
REFINING_LOG_EXPONENT = 8
REFINED_LOG_EXPONENT = 13

# Where a plant is planned again, heat would change work for nothing, and only a soft cost lets one change pay alone.
REPLANNING_HEAT = 0.25
REPLANNING_SOFTENING = 3

# Lateness counts little at first, so that orders can pass through it. Results change little within a factor of five.
FIRST_URGENCIES = 0.05, 0.5
LAST_URGENCIES = 10.0, 50.0
REFINING_URGENCY = 3.0
REFINED_URGENCY = 30.0

# Without local search there are a dozen moves, of which a few are possible. Each is accepted unless it overruns.
SHAKE = Cooling(moves=12, hot=1e30, cold=1e30, penalty=1e60)

# Tidying allows no overrun and no worse plan. The exponent 1 makes the mean load the rest of the cost.
TIDYING = Cooling(
    moves=0,
    hot=0.05,
    cold=0.001,
    penalty=1e30,
    first_log_exponent=0,
    last_log_exponent=0,
    strict=True,
    first_urgency=1e20,
    last_urgency=1e20,
    leverage_offset=0.0,
)

SLICE_SECONDS = 0.02  # between two looks at the clock: a deadline or Ctrl-C is met promptly, and Python costs little
FIRST_SLICE = 64  # moves; slices start short and grow, as a plug-in may be thousands of times slower
SLICE_GROWTH = 8
SHORTEST_SECONDS = 1e-6  # a slice counts as at least this long, since a coarse clock may show no time at all

# Time is kept back for balancing and dispatching the result.
RESERVE_EVALUATIONS = 3  # of all sections: they are balanced once more, through Python
RESERVE_PER_STEP = 5e-6  # seconds: dispatch visits every routing step


class Annealing:
    """Starts from a genome, which may lack pieces and overrun. With `prices`, it notes the genes that it meets."""

    def __init__(
        self,
        problem: Problem,
        genome: Genome,
        balancer: Balancer,
        deadline: Deadline,
        seed: int,
        prices: Floats | None = None,
    ) -> None:
        self._problem = problem
        self._deadline = deadline
        self._seed = seed
        self._scale = scale_of(problem)
        if problem.is_dated:  # an order that waits for a further variant waits for its changeover too
            self._scale += problem.changeover * genome.variants / len(problem.processes)
        self.state = empty_state(problem, genome.unit_counts, genome.plans, seed)
        self._best = empty_snapshot(self.state)
        support = ShopSupport if problem.shop else PlainSupport
        self.support = support(problem, self.state, genome, balancer, deadline, seed=seed, prices=prices)
        start = self.support.start
        missing = missing_plans(problem, start.missing(problem), seed)
        self.state.sections["penalty"] = self._scale
        self._is_repaired = repair(self.support.evaluator, problem.for_kernels, self.state, start.plans, missing)

    @property
    def evaluations(self) -> int:
        """The calls of the balancer so far."""
        return int(self.state.status["evaluations"][0])

    def improve(self, temperature: float, moves: int, *, splitting: bool, compacted: bool = False) -> Genome | None:
        """Returns the best valid state that it meets, or None if it meets none."""
        cooling = self._completed(self.support.cooling(temperature, moves, self._seed), splitting)
        if self._problem.is_dated:
            rng = random.Random(f"urgency {self._seed}")
            cooling = cooling._replace(
                first_urgency=rng.choice(FIRST_URGENCIES), last_urgency=rng.choice(LAST_URGENCIES)
            )
        if compacted:
            cooling = cooling._replace(thrift=COMPACTED_THRIFT, penalty=COMPACTED_PENALTY * self._scale, strict=True)
        self._cool(cooling)
        return self.best_genome()

    def refine(self, temperature: float, moves: int, *, splitting: bool) -> Genome | None:
        """Does as `improve` does for a genome whose loadings are worth keeping. The hotter, the softer its cost."""
        softening = int(math.log2(temperature / REFINING))
        cooling = self.support.cooling(temperature, moves, self._seed)._replace(
            hot=temperature,
            cold=REFINED,
            first_log_exponent=REFINING_LOG_EXPONENT - softening,
            last_log_exponent=REFINED_LOG_EXPONENT,
            forgetful=False,
            first_urgency=REFINING_URGENCY,
            last_urgency=REFINED_URGENCY,
        )
        if self._problem.earlier:
            cooling = cooling._replace(
                hot=REPLANNING_HEAT * cooling.hot,
                cold=REPLANNING_HEAT * cooling.cold,
                first_log_exponent=max(0, cooling.first_log_exponent - REPLANNING_SOFTENING),
                first_urgency=float(LATENESS_WORTH),
                last_urgency=float(LATENESS_WORTH),
                plans_again=True,
            )
        self._cool(self._completed(cooling, splitting))
        return self.best_genome()

    def tidy(self, moves: int, *, splitting: bool) -> Genome:
        """Returns a valid genome with less work and set-up time in all, if it can, and no longer a total."""
        cooling = TIDYING._replace(moves=moves, duration_weight=float(self._problem.mean_load))
        self._cool(self._completed(cooling, splitting))
        return self.current_genome()

    def shake(self, *, splitting: bool) -> Genome | None:
        """Returns a valid state after a few random moves, better or not, or None if it meets none."""
        self._cool(SHAKE._replace(splitting=splitting))
        status = self.state.status[0]
        if status["has_best"] and not status["overruns"] and not status["stopped"]:
            return self.current_genome()
        return self.best_genome()

    def best_genome(self) -> Genome | None:
        return self._genome(self._best, best=True) if self.state.status["has_best"][0] else None

    def current_genome(self) -> Genome:
        return self._genome(Snapshot(self.state.sections, self.state.unit_counts, self.state.plans), best=False)

    def carry_on(self, cooling: Cooling, end: int) -> None:
        """Anneals until so many moves have been made in all."""
        status = self.state.status[0]
        auditing = is_auditing()
        while True:
            pause = min(int(status["moves"]) + 1, end) if auditing else end
            anneal(self.support.evaluator, self._problem.for_kernels, self.state, self._best, cooling, pause)
            if status["stopped"]:
                self.support.pointer.raise_what_stopped_it(self.support.section_asked)
                return
            if auditing:
                audit(self._problem, self.state, self.support)
            if status["moves"] >= end:
                return

    def _completed(self, cooling: Cooling, splitting: bool) -> Cooling:
        """Brings a cooling to this plant's scale, and draws its thrift."""
        restraint = min(1.0, len(self._problem.processes) / FEW_PROCESSES)
        evenness = _evenness(self._problem)
        return cooling._replace(
            hot=cooling.hot * self._scale,
            cold=cooling.cold * self._scale,
            penalty=cooling.penalty * self._scale * max(restraint, LEAST_RESTRAINT),
            thrift=random.Random(f"thrift {self._seed}").choice(self.support.thrifts) * evenness * restraint,
            splitting=splitting,
        )

    def _genome(self, snapshot: Snapshot, *, best: bool) -> Genome:
        unit_counts, plans = units_and_plans(snapshot, len(self.state.variants))
        return Genome.of(unit_counts, plans, self.support.shares(snapshot, best=best))

    def _cool(self, cooling: Cooling) -> None:
        """The slices do not change the result. If time would run out, it cools faster instead."""
        if not self._is_repaired:
            return
        status = self.state.status[0]
        self.state.sections["penalty"] = cooling.penalty
        started = time.monotonic()
        self.carry_on(cooling, 0)  # which only evaluates every section
        now = time.monotonic()
        reserve = RESERVE_EVALUATIONS * (now - started) + RESERVE_PER_STEP * len(self._problem.steps)
        size = _next_slice(0, now - started)
        while status["moves"] < cooling.moves and not status["stopped"] and (left := self._deadline.left) > reserve:
            if now - started > SLICE_SECONDS and math.isfinite(left):
                possible = int(status["moves"] * (1 + (left - reserve) / (now - started)))
                cooling = cooling._replace(moves=min(cooling.moves, possible + 1))
            before = time.monotonic()
            self.carry_on(cooling, min(int(status["moves"]) + size, cooling.moves))
            now = time.monotonic()
            size = _next_slice(size, now - before)


def _evenness(problem: Problem) -> float:
    """It is less than 1 where a few processes have most of the work. Full thrift would stop their splits."""
    works = problem.processes["forecast"] * problem.processes["work"]
    return min(1.0, float(np.median(works) / works.mean())) if works.any() else 1.0


def _next_slice(moves: int, seconds: float) -> int:
    """Returns the moves for the slice after one of so many moves and seconds."""
    fitting = int(max(moves, 1) * SLICE_SECONDS / max(seconds, SHORTEST_SECONDS))
    return max(1, min(SLICE_GROWTH * moves + FIRST_SLICE, fitting))
