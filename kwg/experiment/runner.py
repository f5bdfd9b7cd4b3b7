"""Runs what a result folder lacks of a design, storing each result as it finishes."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from numbers import Integral
from pathlib import Path

from kwg.experiment.design import Design, Run
from kwg.experiment.execution import Result, compile_ours
from kwg.experiment.releases import other_release, set_aside
from kwg.experiment.store import Store
from kwg.experiment.terms import unequal_terms
from kwg.experiment.workers import run_locally, run_on_cluster
from kwg.model.errors import InputError
from kwg.model.fields import shown
from kwg.parallel.pools import usable_cores


def store_for(config: Path, out: Path | None) -> Store:
    return Store(out or Path("results", config.stem))


def runs_at_once(jobs: int | None) -> int:
    """Never more than there are cores, or the runs' clocks would not be alike."""
    if not isinstance(jobs, Integral | None) or jobs == 0:
        raise InputError(f"jobs: {shown(jobs)} is no number of workers; use 1 or more, or -1 for all cores")
    return min(usable_cores(jobs), usable_cores())


@contextmanager
def prepared(design: Design, store: Store) -> Iterator[tuple[list[Run], str | None]]:
    """Claims the folder. Yields the runs that it lacks, and a warning if it had another release's results."""
    with store.claimed(design):
        moved = None
        if release := other_release(store):
            aside = set_aside(store, release)
            moved = f"{store.folder} had results of kwg {release}, which are not reused; they are now in {aside}"
        store.describe(design)
        yield missing_runs(design, store), moved


def missing_runs(design: Design, store: Store) -> list[Run]:
    """Runs that differ only in their names are done once."""
    return list({run.key: run for run in design.runs if not store.has(run)}.values())


def said_at_the_start(design: Design, runs: list[Run]) -> list[str]:
    """What is assumed, and unequal terms while there is still time to mend them."""
    return [*design.notes, *(unequal_terms(design.resolved()) if runs else ())]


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
