"""The clock of one search, and how its time limit is divided between the evolution and the last steps."""

import time

from kwg.parallel.deadline import Deadline
from kwg.parallel.pools import usable_cores
from kwg.search.construction.reordering import is_job_sequencing
from kwg.search.finishing.rebalance import seconds_kept_back
from kwg.search.forms.balanced import Schedule
from kwg.search.forms.problem import Problem
from kwg.search.forms.set_ups import seconds_for_set_ups
from kwg.search.parameters import Parameters

PLAN_SECONDS_PER_STEP = 2.5e-5  # to name and check a plan, and as much again for each unit in each variant
STEPS_PER_ORDER = 6  # an order counts as so many more, since it splits a forecast and has to be followed
SCHEDULES_IN_REBALANCING = 4  # on each core, before and after its first round


class Timetable:
    """The clock starts when this is made. `deadline` ends the evolution, and `end` the re-balance."""

    def __init__(self, parameters: Parameters, deadline: Deadline, workers: int) -> None:
        self._limit = parameters.seconds
        self._started = time.monotonic()
        self.end = self._started + self._limit
        self.deadline = deadline
        self._for_last_schedules = 0.0
        self.cores = min(workers, usable_cores())

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def keep_back_for_the_plan(self, problem: Problem, schedule: Schedule) -> None:
        """Sets the deadline, so that a plan of about this size can still be named and checked."""
        variants = len(problem.processes) if is_job_sequencing(problem) else len(schedule)
        for_set_ups = seconds_for_set_ups(problem, variants)
        steps = len(problem.steps) + STEPS_PER_ORDER * len(problem.orders.wanted)
        seconds = PLAN_SECONDS_PER_STEP * (steps + variants * problem.units) + for_set_ups
        self.deadline.moment = self.end
        self.deadline.keep_back(seconds)
        self.end -= seconds
        self._for_last_schedules = self.cores * for_set_ups  # which the workers make in turns
        self.deadline.moment -= self._for_last_schedules

    def keep_back_for_rebalancing(self, problem: Problem) -> None:
        """Nothing is kept back if that would only do for making schedules."""
        seconds = seconds_kept_back(problem, self.cores, self._limit)
        if seconds > SCHEDULES_IN_REBALANCING * self._for_last_schedules:
            self.deadline.moment -= seconds - self._for_last_schedules
