"""Runs what a result folder lacks of a design, storing each result as it finishes."""

from collections.abc import Callable
from contextlib import closing

from kwg.experiment.design import Design, Run
from kwg.experiment.execution import Result, compile_ours
from kwg.experiment.store import Store
from kwg.experiment.workers import run_locally, run_on_cluster


def missing_runs(design: Design, store: Store) -> list[Run]:
    """Runs that differ only in their names are done once."""
    return list({run.key: run for run in design.runs if not store.has(run)}.values())


def run_all(
    runs: list[Run], store: Store, jobs: int, scheduler: str | None, done: Callable[[Run, Result], None]
) -> None:
    if not runs:
        return
    if scheduler is None:  # compiles here, where it is announced once, and not in every worker
        for instance in {run.instance_key: run.instance for run in runs}.values():
            compile_ours(instance)
    with closing(run_on_cluster(runs, scheduler) if scheduler else run_locally(runs, jobs)) as results:
        for run, result in results:
            store.save(run, result)
            done(run, result)
