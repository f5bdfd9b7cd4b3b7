"""The clock of one search, and how its time limit is divided between the evolution and the last steps."""

import time

from kwg.parallel.deadline import Deadline
from kwg.parallel.pools import usable_cores
from kwg.search.finishing.rebalance import seconds_kept_back
from kwg.search.forms.balanced import Schedule
from kwg.search.forms.problem import Problem
from kwg.search.parameters import Parameters

PLAN_SECONDS_PER_STEP = 2.5e-5  # to name and check a plan, and as much again for each unit in each variant


class Timetable:
    """The clock starts when this is made. `deadline` ends the evolution, and `end` the re-balance."""

    def __init__(self, parameters: Parameters, deadline: Deadline, workers: int) -> None:
        self._limit = parameters.seconds
        self._started = time.monotonic()
        self.end = self._started + self._limit
        self.deadline = deadline
        self.cores = min(workers, usable_cores())

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def keep_back_for_the_plan(self, problem: Problem, schedule: Schedule) -> None:
        """Sets the deadline, so that a plan of about this size can still be named and checked."""
        seconds = PLAN_SECONDS_PER_STEP * (len(problem.steps) + len(schedule) * problem.units)
        self.deadline.moment = self.end
        self.deadline.keep_back(seconds)
        self.end -= seconds

    def keep_back_for_rebalancing(self, problem: Problem) -> None:
        self.deadline.moment -= seconds_kept_back(problem, self.cores, self._limit)
