"""One search from plant to plan: bound, evolve, re-balance, name and check."""

import math
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, suppress
from functools import partial

from kwg.balancing.balancers import BUILT_IN, Balancer, is_instant
from kwg.model.errors import Interrupted, KwgError, KwgWarning
from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.parallel.batch import Pool
from kwg.parallel.deadline import Deadline
from kwg.parallel.pools import usable_cores
from kwg.plugins.plug_in import PlugIn
from kwg.search.bounds.warm_up import compile_proofs
from kwg.search.evolution.decoding import genome_of, schedule_of
from kwg.search.evolution.evaluation import Evaluator
from kwg.search.evolution.gene_pool import GenePool
from kwg.search.evolution.individual import COOLEST, Individual, Outcome, Score
from kwg.search.evolution.initialisation import Initialiser
from kwg.search.evolution.loop import Evolution
from kwg.search.evolution.plug_ins import recorded
from kwg.search.evolution.surrogate import Steering, named_steering, try_out
from kwg.search.evolution.toolbox import toolbox_of
from kwg.search.evolution.warm_start import warm_start
from kwg.search.finishing.merging import without_needless_splits
from kwg.search.finishing.rebalance import rebalance, seconds_wanted
from kwg.search.finishing.schedule import Schedule, total_time
from kwg.search.finishing.to_plan import plan_of
from kwg.search.from_plant import require_fit
from kwg.search.grouping import NamedProblem
from kwg.search.local_search.state import fits_in_memory
from kwg.search.parameters import Parameters
from kwg.search.proving import Proving
from kwg.search.stopping import Callback, OnGain, Progress, reason_to_stop
from kwg.search.workers import compile_search, lost_worker, workers_for

PLAN_SECONDS_PER_STEP = 2.5e-5  # to name and check a plan, and as much again for each unit in each variant
REBALANCE_SHARE = 0.05  # of the time limit, at most: the evolution gains far more in a second


def search(
    plant: Plant,
    parameters: Parameters,
    balancer: Balancer,
    operators: Mapping[str, PlugIn],
    *,
    start: Plan | None = None,
    callback: Callback | None = None,
    on_gain: OnGain | None = None,
    isolate: bool = False,
    scheduler: str | None = None,
) -> Plan:
    """With `isolate`, a plug-in runs in another process even for one job, so that its crash can be survived.

    `on_gain` gets a function that builds the best plan so far, from first fit on. Any thread may call that later.
    """
    require_fit(plant, balancer)
    compile_for(plant, balancer, rebalance=parameters.rebalance)
    deadline = Deadline(math.inf)
    with ExitStack() as workers:
        pool, balancer = workers.enter_context(
            workers_for(balancer, parameters.jobs, deadline, isolate=isolate, scheduler=scheduler, plain=plant.is_plain)
        )
        run = _Search(plant, parameters, balancer, operators, pool, deadline, on_gain)
        if len(run.problem.processes) == 0:
            return run.plan([], "bound")
        run.begin(start)
        try:
            with workers:
                reason = run.evolve(callback)
            return run.finish(reason)
        except KeyboardInterrupt:
            raise Interrupted(run.plan(run.best, "interrupt")) from None
        except BaseException as error:
            _attach(run.plan(run.best, "error"), error)
            raise


def compile_for(plant: Plant, balancer: Balancer, *, rebalance: bool) -> None:
    """All that `search` would compile. Whoever has a clock of its own calls this first."""
    compile_search(balancer, rebalance=rebalance, plain=plant.is_plain)
    compile_proofs(plant)


def _attach(plan: Plan, error: BaseException) -> None:
    """A callback's exception stays what it is, for its caller to catch."""
    if getattr(error, "plan", None) is None:
        vars(error)["plan"] = plan
        if not isinstance(error, KwgError):
            with suppress(AttributeError):  # it is frozen
                error.add_note("The best plan so far is this exception's `plan`.")


class _Search:
    def __init__(
        self,
        plant: Plant,
        parameters: Parameters,
        balancer: Balancer,
        operators: Mapping[str, PlugIn],
        pool: Pool,
        deadline: Deadline,
        on_gain: OnGain | None,
    ) -> None:
        self.plant, self.parameters, self.balancer, self.operators = plant, parameters, balancer, operators
        self.evaluated_by, self.operator_names = balancer.recorded, recorded(operators)
        self.started = time.monotonic()
        self.pool, self.deadline = pool, deadline
        self.named = NamedProblem.of(plant)
        self.problem = self.named.problem
        self.cores = min(pool.workers, usable_cores())
        self.end = self.started + parameters.seconds
        self.initialiser = Initialiser(self.named, parameters.seed)
        self.genes = GenePool(self.problem, deadline) if parameters.crossover and "mate" not in operators else None
        self.evolution = Evolution(parameters, pool, deadline, self.genes)
        self.proving = Proving(self.initialiser, parameters, pool.workers, deadline)
        self.history: list[dict[str, float | None]] = []
        self.stand_in: tuple[Schedule, Mapping[str, str | None]] = [], self.evaluated_by
        self.on_gain, self.told_total = on_gain, math.inf
        self.evolution.on_offspring = self._tell_of_individual

    def begin(self, start: Plan | None) -> None:
        """Makes sure of a valid plan before a slow or foreign balancer is trusted with anything."""
        ours = self.balancer if is_instant(self.balancer) else BUILT_IN["lpt-split"]
        self.stand_in = schedule_of(self.problem, self.initialiser.first_fit, ours), ours.recorded
        self._tell_of(*self.stand_in)
        if ours is self.balancer:
            self.evaluated_by = {**self.evaluated_by, **named_steering(self.parameters).recorded(ours)}
            self._add_first_fit(self.stand_in[0])
        if start is not None:
            self.evolution.immigrants, outcome = warm_start(self.plant, self.named, self.initialiser.rng, start)
            if outcome is not None:
                self._add(outcome)

    @property
    def _best(self) -> tuple[Schedule, Mapping[str, str | None]]:
        if not self.evolution.hall_of_fame:
            return self.stand_in
        outcome = self.evolution.hall_of_fame[0].outcome
        return outcome.schedule, outcome.evaluated_by

    @property
    def best(self) -> Schedule:
        return self._best[0]

    def evolve(self, callback: Callback | None) -> str:
        """Returns what stopped it."""
        finishing = PLAN_SECONDS_PER_STEP * (len(self.problem.steps) + len(self.best) * self.problem.units)
        self.deadline.moment = self.end = self.end - finishing
        self.deadline.grace += finishing
        if not self.deadline.left:
            return "time_limit"
        if not fits_in_memory(self.problem, len(self.best) * len(self.best[0])):
            message = "the plant has too many sections times operations to be searched; this plan is first fit"
            warnings.warn(message, KwgWarning, stacklevel=4)
            return "size"
        if self.parameters.rebalance:
            most = REBALANCE_SHARE * self.parameters.seconds
            self.deadline.moment -= min(most, seconds_wanted(self.best, self.cores))
        try:
            if (steering := self._steering()) is None:
                return "time_limit"
            insists = "mate" in self.operators or "mutate" in self.operators
            evaluator = Evaluator(
                self.named.digest,
                self.parameters,
                self.balancer,
                self.evaluated_by,
                steering,
                self.deadline,
                insists,
                self.genes is not None,
            )
            toolbox = toolbox_of(self.initialiser, evaluator, self.operators, self.genes)
            generations = self.evolution.generations(toolbox, partial(self.proving.take_turn, self.evolution))
            return self._run_until_stopped(generations, callback)
        except BrokenExecutor:
            raise lost_worker(self.balancer) from None

    def _steering(self) -> Steering | None:
        """None if time ran out before the balancer had evaluated first fit."""
        if is_instant(self.balancer):
            return named_steering(self.parameters)
        first_fit = self.initialiser.first_fit
        tried = try_out(self.problem, first_fit, self.balancer, self.parameters, self.pool, self.deadline)
        if tried is None:
            return None
        schedule, steering = tried
        self.evaluated_by = {**self.evaluated_by, **steering.recorded(self.balancer)}
        self._add_first_fit(schedule)
        self.deadline.keep_back(min(steering.seconds_to_judge(first_fit), self.deadline.left / 2))
        return steering

    def _add_first_fit(self, schedule: Schedule) -> None:
        self._add(Outcome(genome_of(self.problem, schedule), schedule, self.evaluated_by))

    def _add(self, outcome: Outcome) -> None:
        individual = Individual(self.named, self.initialiser.rng, outcome.genome, COOLEST)
        individual.fitness.values = Score.of(self.named, outcome)
        self.evolution.add_evaluated(individual)
        self._tell_of_individual(individual)

    def _tell_of_individual(self, individual: Individual) -> None:
        if self.on_gain and (outcome := individual.outcome):
            self._tell_of(outcome.schedule, outcome.evaluated_by)

    def _tell_of(self, schedule: Schedule, evaluated_by: Mapping[str, str | None]) -> None:
        """If it is a gain."""
        if self.on_gain and (total := total_time(self.problem, schedule)) < self.told_total:
            self.told_total = total
            self.on_gain(partial(self._draft(schedule, evaluated_by), stopped_by="checkpoint"))

    def _run_until_stopped(self, generations: Iterator[None], callback: Callback | None) -> str:
        reason = None
        while reason is None:
            next(generations)
            progress = self._progress()
            stop_asked = callback is not None and callback(progress)
            optimal = total_time(self.problem, self.best) == self.proving.bound
            reason = reason_to_stop(self.parameters, progress, optimal=optimal, seconds_left=self.deadline.left)
            reason = reason or ("callback" if stop_asked else None)
        if reason == "time_limit":
            self.evolution.collect()
        return reason

    def finish(self, reason: str) -> Plan:
        if reason == "time_limit" and not self.evolution.hall_of_fame:
            message = f"time ran out before {self.balancer.name} had evaluated a plan; lpt-split stood in"
            warnings.warn(message, KwgWarning, stacklevel=4)
        if not self.parameters.rebalance:
            return self.plan(self.best, reason)
        schedule, splitting = self.best, self.parameters.splitting
        if reason != "bound":
            schedule = rebalance(self.problem, schedule, self.cores, Deadline(self.end), splitting=splitting)
        elif self.problem.shop:
            schedule = without_needless_splits(self.problem, self.problem.shop, schedule)
        gain = total_time(self.problem, self.best) - total_time(self.problem, schedule)
        return self.plan(schedule, reason, rebalance_gain=self.plant.clock.time(gain))

    def plan(self, schedule: Schedule, reason: str, **about: float) -> Plan:
        return self._draft(schedule, self._best[1])(stopped_by=reason, **about)

    def _draft(self, schedule: Schedule, evaluated_by: Mapping[str, str | None]) -> Callable[..., Plan]:
        """All that a plan is built from, as it is now."""
        return partial(
            plan_of,
            self.plant,
            self.problem,
            schedule,
            self.proving.bound,
            seed=self.parameters.seed,
            parameters=self.parameters.recorded(**evaluated_by, **self.operator_names),
            history=[*self.history, self._milestone(schedule)],
        )

    def _progress(self) -> Progress:
        best, evolution = self.best, self.evolution
        milestone = self._milestone(best)
        if not self.history or milestone["total_time"] != self.history[-1]["total_time"]:
            self.history.append(milestone)
        return Progress(
            generation=evolution.generation,
            stagnation=evolution.stagnation,
            evaluations=evolution.evaluations,
            seconds=time.monotonic() - self.started,
            total_time=self.plant.clock.time(total_time(self.problem, best)),
            lower_bound=self.plant.clock.time(self.proving.bound),
            _plan=self._draft(*self._best),
            logbook=evolution.logbook,
            _population=evolution.population,
        )

    def _milestone(self, schedule: Schedule) -> dict[str, float | None]:
        return {
            "generation": self.evolution.generation,
            "evaluations": self.evolution.evaluations,
            "total_time": self.plant.clock.time(total_time(self.problem, schedule)),
            "seconds": round(time.monotonic() - self.started, 3) if self.parameters.timed else None,
        }
