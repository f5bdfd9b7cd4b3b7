"""Hands runs to workers: processes on this machine through joblib, or a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from functools import partial

from kwg.experiment.design import Run
from kwg.experiment.execution import Result, execute
from kwg.model.errors import InputError, KwgError
from kwg.model.version import __version__
from kwg.parallel.cluster import cluster_client
from kwg.parallel.pools import processes

_LOST = "its worker process crashed or was killed"


def run_locally(runs: list[Run], jobs: int) -> Iterator[tuple[Run, Result]]:
    """A crash takes down every run under way, so those are tried again alone, to find the one to blame."""
    waiting, suspects = dict(enumerate(runs)), 0
    while waiting:
        numbers = list(waiting)[: 1 if suspects else None]
        suspects = max(0, suspects - 1)
        try:
            with processes(min(jobs, len(numbers))) as pool:
                for index, result in pool.map(execute, [waiting[number] for number in numbers]):
                    yield waiting.pop(numbers[index]), result
        except BrokenExecutor:
            if len(numbers) == 1:
                yield waiting.pop(numbers[0]), Result(_LOST)
            else:
                suspects = 2 * jobs


def run_on_cluster(runs: list[Run], address: str) -> Iterator[tuple[Run, Result]]:
    """Dask itself hands the runs of a lost worker to the others."""
    with cluster_client(address) as client:
        import distributed

        if any(threads > 1 for threads in client.nthreads().values()):
            raise InputError(f"--scheduler {address}: runs would share a process; start the workers with --nthreads 1")
        # A run goes inside the function, since Dask would take a dataclass among the arguments apart.
        tasks = ((partial(execute, run, version=__version__), run) for run in runs)
        futures = {client.submit(task, key=f"kwg-{run.key}-{client.id}"): run for task, run in tasks}
        for future in distributed.as_completed(list(futures), loop=client.loop):
            try:
                result = future.result()
            except distributed.KilledWorker:
                result = Result(_LOST)
            except (CancelledError, OSError):
                raise KwgError(f"the scheduler at {address} is gone; the same command does what is missing") from None
            except Exception as error:
                result = Result(f"the worker could not start the run ({error}); install kwg on it")
            yield futures.pop(future), result
