"""Each unit's jobs in routing order, with their share of its set-up."""

from collections.abc import Iterator
from dataclasses import dataclass

from kwg.model.plant import Plant
from kwg.model.set_ups import SetUp
from kwg.report.facts import Assignment, Period, work_time


@dataclass(frozen=True)
class Job:
    """A line of work. What several jobs need is set up for the first of them."""

    process: str
    step: int  # its place in the routing, from 1
    steps: int
    operation: str  # its label
    quantity: int
    is_new: bool  # whether the unit has to be set up for it
    set_up: float
    time: float


@dataclass(frozen=True)
class JobList:
    """What one unit does in one variant."""

    period: Period
    assignment: Assignment
    jobs: list[Job]
    other_set_up: float  # which is early or spare


def job_lists(plant: Plant, timetable: list[Period]) -> dict[str, list[JobList]]:
    """Returns each unit's lists, for the variants in which it has anything to do.

    Earlier steps come first, and equal ones in the plant's order of processes.
    """
    places = {
        (process, operation): (step, rank)
        for rank, (process, steps) in enumerate(plant.steps.items())
        for step, operation in enumerate(steps, 1)
    }
    found: dict[str, list[JobList]] = {unit.name: [] for unit in plant.units}
    for period in timetable:
        for assignment in period.assignments:
            if assignment.is_busy:
                jobs = list(_jobs(plant, assignment, places))
                other = plant.clock.ticks(assignment.use.set_up) - sum(plant.clock.ticks(job.set_up) for job in jobs)
                found[assignment.name].append(JobList(period, assignment, jobs, plant.clock.time(other)))
    return found


def _jobs(plant: Plant, assignment: Assignment, places: dict[tuple[str, str], tuple[int, int]]) -> Iterator[Job]:
    rules = plant.set_up_rules
    had = assignment.refit.had
    new_labels = set(assignment.refit.operations.on)
    lines = [(places[w.process, w.operation], label, w) for label, its in assignment.work.items() for w in its]
    for (step, _), label, work in sorted(lines, key=lambda line: line[0]):
        needed = rules.set_up([work.operation])
        ticks = rules.ticks(plant.clock, had, needed)
        yield Job(
            process=work.process,
            step=step,
            steps=len(plant.steps[work.process]),
            operation=label,
            quantity=work.quantity,
            is_new=bool(label in new_labels or ticks or needed.tools - had.tools),
            set_up=plant.clock.time(ticks),
            time=work_time(plant, assignment.name, work),
        )
        new_labels.discard(label)
        had = SetUp(had.ready | needed.ready, had.tools | needed.tools)
