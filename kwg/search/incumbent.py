"""The best plan that a search has so far, and how it came about."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial

from kwg.balancing.calls import Calls
from kwg.model.errors import Interrupted, KwgError
from kwg.model.plan import Plan
from kwg.search.brief import Brief
from kwg.search.construction.warm_start import recorded_start
from kwg.search.cost import total_time
from kwg.search.evolution.fitness import Outcome
from kwg.search.evolution.loop import Evolution
from kwg.search.evolution.plug_ins import recorded
from kwg.search.finishing.to_plan import plan_of
from kwg.search.forms.balanced import Schedule
from kwg.search.proving import Proving
from kwg.search.stopping import OnGain, Progress

_Milestone = dict[str, float | None]


class Incumbent:
    """The best is in the evolution's hall of fame. While that is empty, first fit stands in."""

    def __init__(self, brief: Brief, evolution: Evolution, proving: Proving, on_gain: OnGain | None) -> None:
        self._brief = brief
        self._evolution = evolution
        self._proving = proving
        self._on_gain = on_gain
        self._told_total = math.inf
        self._stand_in: Outcome | None = None
        self._rebalanced: Schedule | None = None
        self._history: list[_Milestone] = []
        self._recorded = brief.balancer.recorded
        self._operators = recorded(brief.operators)
        self._start = recorded_start(brief.start)
        evolution.on_outcome = lambda outcome: self._tell_if_gain(outcome.schedule, outcome.evaluated_by)

    @property
    def is_evaluated(self) -> bool:
        """Tells whether the best plan is an individual's, and not the stand-in."""
        return bool(self._evolution.hall_of_fame)

    @property
    def schedule(self) -> Schedule:
        return best.schedule if (best := self._best) else []

    @property
    def total(self) -> int:
        return best.total if (best := self._best) else 0

    @property
    def bound(self) -> int:
        return self._proving.bound

    @property
    def calls(self) -> Calls:
        return self._evolution.calls

    def let_stand_in(self, outcome: Outcome) -> None:
        self._stand_in = outcome
        self._tell_if_gain(outcome.schedule, outcome.evaluated_by)

    def take_rebalanced(self, schedule: Schedule) -> None:
        """Takes what the re-balance has made of the best schedule so far."""
        self._rebalanced = schedule
        self._tell_if_gain(schedule, self._evaluated_by)

    def plan(self, reason: str) -> Plan:
        """Builds and checks the best plan."""
        schedule = self.schedule if self._rebalanced is None else self._rebalanced
        return self._draft(schedule, self._evaluated_by)(stopped_by=reason)

    def record_generation(self) -> Progress:
        """Adds a gain to the history, and returns what a callback sees."""
        milestone = self._milestone(self.schedule)
        if not self._history or milestone["total_time"] != self._history[-1]["total_time"]:
            self._history.append(milestone)
        time = self._brief.plant.clock.time
        return Progress(
            generation=self._evolution.generation,
            stagnation=self._evolution.stagnation,
            evaluations=self._evolution.evaluations,
            seconds=self._brief.timetable.seconds,
            total_time=time(self.total),
            lower_bound=time(self._proving.bound),
            _plan=self._draft(self.schedule, self._evaluated_by),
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

    def _tell_if_gain(self, schedule: Schedule, evaluated_by: Mapping[str, str | None]) -> None:
        if self._on_gain and (total := self._total_of(schedule)) < self._told_total:
            self._told_total = total
            self._on_gain(partial(self._draft(schedule, evaluated_by), stopped_by="checkpoint"))

    def _total_of(self, schedule: Schedule) -> int:
        return total_time(self._brief.named.problem.changeover, schedule)

    def _draft(self, schedule: Schedule, evaluated_by: Mapping[str, str | None]) -> Callable[..., Plan]:
        """Collects all that a plan is built from, as it is now."""
        gain = self._brief.plant.clock.time(self.total - self._total_of(schedule))
        return partial(
            plan_of,
            self._brief.plant,
            self._brief.named.problem,
            schedule,
            self._proving.bound,
            seed=self._brief.parameters.seed,
            parameters=self._brief.parameters.recorded(**evaluated_by, **self._operators, **self._start),
            unanswered=self.calls.unanswered_share,
            rebalance_gain=None if self._rebalanced is None else gain,
            history=[*self._history, self._milestone(schedule)],
        )

    def _milestone(self, schedule: Schedule) -> _Milestone:
        brief = self._brief
        return {
            "generation": self._evolution.generation,
            "evaluations": self._evolution.evaluations,
            "total_time": brief.plant.clock.time(self._total_of(schedule)),
            "seconds": round(brief.timetable.seconds, 3) if brief.parameters.timed else None,
        }
