"""One search from plant to plan: bound, evolve, re-balance, name and check."""

import math
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import AbstractContextManager
from functools import partial

from kwg.balancing.balancers import BUILT_IN, COMPILED, Balancer
from kwg.balancing.sections import warm_up
from kwg.balancing.thorough.balancer import compile_thorough
from kwg.model.errors import BalancerError, Interrupted, KwgError, KwgWarning
from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.parallel.deadline import Deadline
from kwg.parallel.pools import TIMED_OUT, Pool, processes, threads, usable_cores
from kwg.search.bounds.total import lower_bound
from kwg.search.evolution.decoding import schedule_of
from kwg.search.evolution.individual import Individual
from kwg.search.evolution.loop import Evolution
from kwg.search.evolution.toolbox import make_toolbox
from kwg.search.evolution.warm_start import warm_start
from kwg.search.finishing.rebalance import rebalance, seconds_wanted
from kwg.search.finishing.schedule import Schedule, total_time
from kwg.search.finishing.to_plan import plan_of
from kwg.search.from_plant import problem_of
from kwg.search.local_search.run import compile_local_search
from kwg.search.parameters import Parameters
from kwg.search.stopping import Callback, Progress, reason_to_stop

PLAN_SECONDS_PER_STEP = 2.5e-5  # to name and check a plan, and as much again for each unit in each variant
REBALANCE_SHARE = 0.05  # of the time limit, at most: the evolution gains far more in a second
MOST_STATE_CELLS = 250_000_000  # sections times operations: 1 GB for each worker
SECTION_OVERHEAD = 1500  # what else a search state keeps of a section takes as much room as so many operations
GRACE_SECONDS = 0.2  # for worker processes to answer after the deadline


def search(
    plant: Plant,
    parameters: Parameters,
    balancer: Balancer,
    *,
    start: Plan | None = None,
    callback: Callback | None = None,
    isolate: bool = False,
) -> Plan:
    """With `isolate`, a plug-in runs in another process even for one job, so that its crash can be survived."""
    compile_search(balancer, rebalance=parameters.rebalance)
    run = _Search(plant, parameters, balancer)
    if len(run.problem.processes) == 0:
        return run.plan([], "bound")
    run.begin(start)
    try:
        return run.finish(run.evolve(callback, isolate))
    except KeyboardInterrupt:
        raise Interrupted(run.plan(run.best, "interrupt")) from None
    except KwgError as error:
        error.plan = run.plan(run.best, "error")
        raise


def compile_search(balancer: Balancer, *, rebalance: bool) -> None:
    """Compiles, or reads from the cache, all that a search runs, so that no time limit is charged for it."""
    warm_up(_first_balancer(balancer))
    if rebalance or balancer.name in ("thorough", "exact"):
        compile_thorough()
    compile_local_search()


def _first_balancer(balancer: Balancer) -> Balancer:
    """For first fit, which has to be there at once."""
    return balancer if balancer.name in COMPILED else BUILT_IN["lpt-split"]


class _Search:
    def __init__(self, plant: Plant, parameters: Parameters, balancer: Balancer) -> None:
        self.started = time.monotonic()
        self.plant, self.parameters, self.balancer = plant, parameters, balancer
        self.problem = problem_of(plant)
        self.bound = lower_bound(self.problem)
        self.jobs = parameters.jobs or usable_cores()
        self.end = self.started + parameters.seconds
        self.deadline = Deadline(self.end)
        self.toolbox = make_toolbox(self.problem, parameters, balancer, self.deadline)
        self.evolution = Evolution(self.problem, parameters, self.toolbox)
        self.warm_starts: list[Individual] = []
        self.history: list[dict[str, float | None]] = []
        self.stand_in: Schedule = []

    def begin(self, start: Plan | None) -> None:
        """Makes sure of a valid plan before the balancer is trusted with anything."""
        first_fit, ours = self.toolbox.individual(0).genome, _first_balancer(self.balancer)
        self.stand_in = schedule_of(self.problem, first_fit, ours)
        if ours is self.balancer:
            self.evolution.add_evaluated(self.stand_in)
        if start is not None:
            self.warm_starts, schedule = warm_start(self.plant, self.problem, start)
            if schedule is not None:
                self.evolution.add_evaluated(schedule)

    @property
    def best(self) -> Schedule:
        return self.evolution.hall_of_fame[0].schedule if self.evolution.hall_of_fame else self.stand_in

    def evolve(self, callback: Callback | None, isolate: bool) -> str:
        """Returns what stopped it."""
        self.end -= PLAN_SECONDS_PER_STEP * (len(self.problem.steps) + len(self.best) * self.problem.units)
        self.deadline.moment = self.end
        if not self.deadline.left:
            return "time_limit"
        if len(self.best) * len(self.best[0]) * (len(self.problem.operations) + SECTION_OVERHEAD) > MOST_STATE_CELLS:
            message = "the plant has too many sections times operations to be searched; this plan is first fit"
            warnings.warn(message, KwgWarning, stacklevel=4)
            return "size"
        if self.parameters.rebalance:
            most = REBALANCE_SHARE * self.parameters.seconds
            self.deadline.moment -= min(most, seconds_wanted(self.best, self.jobs))
        try:
            with self._pool(isolate) as pool:
                return self._run_until_stopped(self.evolution.generations(pool, self.warm_starts), callback)
        except TIMED_OUT:
            if self.deadline.left:
                raise
            return "time_limit"
        except BrokenExecutor:
            fault = "lost its worker process, which crashed or was killed; test the balancer with `kwg balance`"
            raise BalancerError(self.balancer.name, fault) from None

    def _pool(self, isolate: bool) -> AbstractContextManager[Pool]:
        if self.balancer.name in COMPILED or (self.jobs == 1 and not isolate):
            return threads(self.jobs, self.deadline.cancel)
        return processes(self.jobs, until=self.deadline.moment + GRACE_SECONDS)

    def _run_until_stopped(self, generations: Iterator[None], callback: Callback | None) -> str:
        reason = None
        while reason is None:
            next(generations)
            progress = self._progress()
            stop_asked = callback is not None and callback(progress)
            optimal = total_time(self.problem, self.best) == self.bound
            reason = reason_to_stop(self.parameters, progress, optimal=optimal, seconds_left=self.deadline.left)
            reason = reason or ("callback" if stop_asked else None)
        if reason == "time_limit" and progress.generation and self.jobs > 1:
            next(generations)  # the younger generation was under way too
        return reason

    def finish(self, reason: str) -> Plan:
        if reason == "time_limit" and not self.evolution.hall_of_fame:
            message = f"time ran out before {self.balancer.name} had evaluated a plan; lpt-split stood in"
            warnings.warn(message, KwgWarning, stacklevel=4)
        if not self.parameters.rebalance:
            return self.plan(self.best, reason)
        schedule, splitting = self.best, self.parameters.splitting
        if reason != "bound":
            schedule = rebalance(self.problem, schedule, self.jobs, Deadline(self.end), splitting=splitting)
        gain = total_time(self.problem, self.best) - total_time(self.problem, schedule)
        return self.plan(schedule, reason, rebalance_gain=self.plant.clock.time(gain))

    def plan(self, schedule: Schedule, reason: str, **about: float) -> Plan:
        return self._draft(schedule)(stopped_by=reason, **about)

    def _draft(self, schedule: Schedule) -> Callable[..., Plan]:
        """All that a plan is built from, as it is now."""
        # The number of jobs changes nothing in a plan, so it is not written into it.
        used = self.parameters.to_dict() | {"balancer": self.balancer.name}
        return partial(
            plan_of,
            self.plant,
            self.problem,
            schedule,
            self.bound,
            seed=self.parameters.seed,
            parameters={key: value for key, value in used.items() if key not in ("format", "jobs")},
            history=[*self.history, self._milestone(schedule)],
        )

    def _progress(self) -> Progress:
        best, generation = self.best, len(self.evolution.logbook) - 1
        milestone = self._milestone(best)
        if self.evolution.hall_of_fame and (
            not self.history or milestone["total_time"] != self.history[-1]["total_time"]
        ):
            self.history.append(milestone)
        return Progress(
            generation=generation,
            stagnation=self.evolution.stagnation,
            evaluations=self.evolution.evaluations,
            seconds=time.monotonic() - self.started,
            total_time=self.plant.clock.time(total_time(self.problem, best)),
            lower_bound=self.plant.clock.time(self.bound),
            _plan=self._draft(best),
        )

    def _milestone(self, schedule: Schedule) -> dict[str, float | None]:
        timed = self.parameters.generations is None and math.isfinite(self.parameters.seconds)
        return {
            "generation": max(0, len(self.evolution.logbook) - 1),
            "evaluations": self.evolution.evaluations,
            "total_time": self.plant.clock.time(total_time(self.problem, schedule)),
            "seconds": round(time.monotonic() - self.started, 3) if timed else None,
        }
