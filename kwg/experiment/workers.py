"""Hands runs to workers, here or on a Dask cluster. In both, a run has a process that is ended if it overruns."""

import math
from collections.abc import Generator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import closing, suppress
from functools import partial

from kwg.experiment.design import Run
from kwg.experiment.execution import Result, execute
from kwg.model.errors import KwgError
from kwg.model.version import __version__
from kwg.parallel.cluster import cluster_client
from kwg.parallel.deadline import Deadline
from kwg.parallel.pools import threads
from kwg.parallel.supervisor import Supervisor

ATTEMPTS = 2  # at a run whose process is lost, which need not be its own fault

_LOST = "its worker process crashed or was killed"
_on_this_dask_worker = Supervisor()


def run_locally(runs: list[Run], jobs: int) -> Generator[tuple[Run, Result], None, None]:
    with threads(min(jobs, len(runs)), Deadline(math.inf)) as pool, closing(Supervisor()) as supervisor:
        for index, result in pool.map(partial(_supervised, supervisor), runs):
            yield runs[index], result


def run_on_cluster(runs: list[Run], address: str) -> Generator[tuple[Run, Result], None, None]:
    """Dask itself hands the runs of a lost worker to the others."""
    with cluster_client(address) as client:
        import distributed

        # A run goes inside the function, since Dask would take a dataclass among the arguments apart.
        tasks = ((partial(_on_dask_worker, run, __version__), run) for run in runs)
        futures = {client.submit(task, key=f"kwg-{run.key}-{client.id}"): run for task, run in tasks}
        with client.as_current():
            finished = distributed.as_completed(list(futures))
        for future in finished:
            try:
                result = future.result()
            except distributed.KilledWorker:
                result = Result(_LOST)
            except (CancelledError, OSError):
                raise KwgError(f"the scheduler at {address} is gone; the same command does what is missing") from None
            except Exception as error:
                result = Result(f"the worker could not start the run ({error}); install kwg {__version__} on it")
            yield futures.pop(future), result


def _on_dask_worker(run: Run, version: str) -> Result:
    if version != __version__:
        return Result(f"the worker has kwg {__version__} and the runner {version}; install the same")
    return _supervised(_on_this_dask_worker, run)


def _supervised(supervisor: Supervisor, run: Run) -> Result:
    for _ in range(ATTEMPTS):
        try:
            with suppress(BrokenExecutor):
                return supervisor.call(partial(execute, run))
        except TimeoutError as overrun:
            return Result(str(overrun))
    return Result(_LOST)
