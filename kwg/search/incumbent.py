"""The best plan that a search has so far, and how it came about."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from kwg.balancing.calls import Calls
from kwg.model.errors import Interrupted, KwgError
from kwg.model.plan import Plan
from kwg.search.brief import Brief
from kwg.search.construction.warm_start import recorded_start
from kwg.search.cost import Cost, cost_of, gain_of
from kwg.search.evolution.fitness import Outcome
from kwg.search.evolution.loop import Evolution
from kwg.search.evolution.plug_ins import recorded
from kwg.search.finishing.replanning import Replanning
from kwg.search.finishing.to_plan import plan_of
from kwg.search.forms.balanced import Schedule
from kwg.search.forms.changes import rank_of
from kwg.search.forms.problem import Problem
from kwg.search.proving import Proving
from kwg.search.stopping import OnGain, Progress

_Milestone = dict[str, float | None]


class Incumbent:
    """The best is in the evolution's hall of fame. While that is empty, first fit stands in.

    Where a changed plant is planned again, the earlier plan is the result until the evolution beats it by enough.
    """

    def __init__(self, brief: Brief, evolution: Evolution, proving: Proving, on_gain: OnGain | None) -> None:
        self._brief = brief
        self._evolution = evolution
        self._proving = proving
        self._on_gain = on_gain
        self._told: Cost | None = None
        self._stand_in: Outcome | None = None
        self._finished: Schedule | None = None  # by the re-balance, or as close to an earlier plan as pays
        self._history: list[_Milestone] = []
        self._recorded = brief.balancer.recorded
        self._operators = recorded(brief.operators)
        self._start: dict[str, Any] = recorded_start(brief.start)
        self.replanning: Replanning | None = None
        self._offered: Outcome | None = None
        evolution.on_outcome = self._take_outcome

    @property
    def is_evaluated(self) -> bool:
        """Tells whether the best plan is an individual's, and not the stand-in."""
        return bool(self._evolution.hall_of_fame)

    @property
    def problem(self) -> Problem:
        """The problem that `result` belongs to."""
        return self.replanning.problem if self.replanning else self._brief.named.problem

    @property
    def result(self) -> Schedule:
        return self.schedule if self._finished is None else self._finished

    @property
    def schedule(self) -> Schedule:
        """The evolution's best."""
        return best.schedule if (best := self._best) else []

    @property
    def bound(self) -> Cost:
        return Cost(self.problem.orders.least_lateness, self._proving.bound)

    @property
    def is_optimal(self) -> bool:
        return cost_of(self.problem, self.result) == self.bound

    @property
    def calls(self) -> Calls:
        return self._evolution.calls

    def plan_again(self, replanning: Replanning, change_cost: float) -> None:
        """Call this before there is any other plan."""
        self.replanning = replanning
        self._start = self._start | {"change_cost": change_cost}
        self.take_result(replanning.carried_over)

    def offer_best(self) -> None:
        """Where the plant is planned again, the evolution's best becomes the result if it pays for its changes."""
        if self.replanning and self._best is not self._offered:
            self._offered = self._best
            matched = self.replanning.matched(self.schedule)
            self.take_result(min(self.result, matched, key=partial(rank_of, self.problem)))

    def let_stand_in(self, outcome: Outcome) -> None:
        self._stand_in = outcome
        self._take_outcome(outcome)

    def take_result(self, schedule: Schedule) -> None:
        """Takes what the re-balance has made of the best schedule so far, or what keeps enough of an earlier plan."""
        self._finished = schedule
        self._tell_if_gain(schedule, self._evaluated_by)

    def plan(self, reason: str) -> Plan:
        """Builds and checks the best plan."""
        return self._draft(self.result, self._evaluated_by)(stopped_by=reason)

    def record_generation(self) -> Progress:
        """Adds a gain to the history, and returns what a callback sees."""
        self.offer_best()
        milestone = self._milestone(self.result)
        if not self._history or any(milestone[key] != self._history[-1][key] for key in ("lateness", "total_time")):
            self._history.append(milestone)
        time = self._brief.plant.clock.time
        return Progress(
            generation=self._evolution.generation,
            stagnation=self._evolution.stagnation,
            evaluations=self._evolution.evaluations,
            seconds=self._brief.timetable.seconds,
            total_time=milestone["total_time"] or 0,
            lateness=milestone["lateness"],
            lower_bound=time(self._proving.bound),
            _plan=self._draft(self.result, self._evaluated_by),
            logbook=self._evolution.logbook,
            _population=self._evolution.population,
        )

    @contextmanager
    def attached_to_any_error(self) -> Iterator[None]:
        """An exception that ends the search gets the best plan. A callback's stays what it is, for its caller."""
        try:
            yield
        except KeyboardInterrupt:
            raise Interrupted(self.plan("interrupt")) from None
        except BaseException as error:
            if getattr(error, "plan", None) is None:
                vars(error)["plan"] = self.plan("error")
                if not isinstance(error, KwgError):
                    with suppress(AttributeError):  # the exception is frozen
                        error.add_note("The best plan so far is this exception's `plan`.")
            raise

    @property
    def _best(self) -> Outcome | None:
        return self._evolution.hall_of_fame[0].outcome if self.is_evaluated else self._stand_in

    @property
    def _evaluated_by(self) -> Mapping[str, str | None]:
        return best.evaluated_by if (best := self._best) else self._recorded

    def _take_outcome(self, outcome: Outcome) -> None:
        if not self.replanning:
            self._tell_if_gain(outcome.schedule, outcome.evaluated_by)

    def _tell_if_gain(self, schedule: Schedule, evaluated_by: Mapping[str, str | None]) -> None:
        if not self._on_gain:
            return
        rank = rank_of(self.problem, schedule)
        if self._told is None or rank < self._told:
            self._told = rank
            self._on_gain(partial(self._draft(schedule, evaluated_by), stopped_by="checkpoint"))

    def _draft(self, schedule: Schedule, evaluated_by: Mapping[str, str | None]) -> Callable[..., Plan]:
        """Collects all that a plan is built from, as it is now."""
        gain = None
        if self._best and self._finished is not None and not self.replanning:
            gain = self._brief.plant.clock.time(gain_of(self._best.cost, cost_of(self.problem, schedule)))
        return partial(
            plan_of,
            self._brief.plant,
            self.problem,
            schedule,
            self._proving.bound,
            seed=self._brief.parameters.seed,
            parameters=self._brief.parameters.recorded(**evaluated_by, **self._operators, **self._start),
            unanswered=self.calls.unanswered_share,
            rebalance_gain=gain,
            history=[*self._history, self._milestone(schedule)],
        )

    def _milestone(self, schedule: Schedule) -> _Milestone:
        brief = self._brief
        cost = cost_of(self.problem, schedule)
        return {
            "generation": self._evolution.generation,
            "evaluations": self._evolution.evaluations,
            "total_time": brief.plant.clock.time(cost.total),
            "lateness": brief.plant.clock.time(cost.lateness) if self.problem.is_dated else None,
            "seconds": round(brief.timetable.seconds, 3) if brief.parameters.timed else None,
        }
