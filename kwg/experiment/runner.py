"""Runs what a result folder lacks of a design, storing each result as it finishes."""

from collections.abc import Callable

from kwg.balancing.balancers import BUILT_IN
from kwg.balancing.shop.balancers import compile_shop_balancers
from kwg.balancing.thorough.balancer import compile_thorough
from kwg.experiment.design import Design, Run
from kwg.experiment.execution import Result
from kwg.experiment.store import Store
from kwg.experiment.workers import run_locally, run_on_cluster
from kwg.model.plant import Plant


def missing_runs(design: Design, store: Store) -> list[Run]:
    """Runs that differ only in their names are done once."""
    return list({run.key: run for run in design.runs if not store.has(run)}.values())


def run_all(
    runs: list[Run], store: Store, jobs: int, scheduler: str | None, done: Callable[[Run, Result], None]
) -> None:
    if not runs:
        return
    if scheduler is None:  # compiles here, where it is announced once, and not in every worker
        compile_thorough()
        for run in runs:
            if isinstance(run.instance, Plant):
                from kwg.search.solver import compile_for  # here, since a dry run should not wait for the search

                compile_for(run.instance, BUILT_IN["lpt-split"], rebalance=True)
            elif not run.instance.is_plain:
                compile_shop_balancers(annealing=True)
    for run, result in run_on_cluster(runs, scheduler) if scheduler else run_locally(runs, jobs):
        store.save(run, result)
        done(run, result)
