"""Chooses a pool on joblib: threads for compiled work, processes for a plug-in's Python, or the caller's back end."""

import math
import multiprocessing
import os
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from pathlib import Path

from joblib import Parallel, ParallelBackendBase, cpu_count, effective_n_jobs, parallel_config

from kwg.parallel.batch import Pool
from kwg.parallel.deadline import Deadline
from kwg.parallel.process_pool import ProcessPool
from kwg.parallel.thread_pool import OwnThread, ThreadPool
from kwg.parallel.worker import start_worker

IDLE_SECONDS = 300  # that workers wait for the next search, as is joblib's default
IDLE_SECONDS_IN_A_CHILD = 1  # multiprocessing lets no process exit before its own children have


def usable_cores(jobs: int | None = None) -> int:
    """So many, or those that affinity and container quotas leave to us. As in joblib, -1 is all and -2 all but one."""
    return jobs if jobs and jobs > 0 else max(1, int(cpu_count()) + 1 + (jobs or -1))


def pool_for(
    jobs: int | None, deadline: Deadline, *, threads_will_do: bool, isolate: bool = False
) -> AbstractContextManager[Pool]:
    """Ours, as far as `joblib.parallel_config` leaves the choice. With `isolate`, even one job gets a process."""
    with parallel_config() as config:
        backend, wanted = config["backend"], jobs or (config["n_jobs"] if isinstance(config["n_jobs"], int) else None)
    if config["require"] == "sharedmem":
        return threads(usable_cores(wanted), deadline)
    if isinstance(backend, ParallelBackendBase):
        return _configured(backend, effective_n_jobs(wanted or -1), deadline)
    workers = usable_cores(wanted)
    threads_will_do = config["prefer"] == "threads" or (threads_will_do and config["prefer"] != "processes")
    if threads_will_do or (workers == 1 and not isolate):
        return threads(workers, deadline)
    if multiprocessing.current_process().daemon:  # which may have no children
        return threads(1, deadline)
    return processes(workers, deadline)


def threads(jobs: int, deadline: Deadline, backend: str | None = "threading") -> AbstractContextManager[Pool]:
    """One job is the caller's own thread, where a debugger works."""
    if jobs == 1:
        return nullcontext(OwnThread(deadline))
    return ThreadPool(jobs, deadline).running_on(Parallel(jobs, backend=backend, batch_size=1))


def processes(jobs: int, deadline: Deadline | None = None) -> AbstractContextManager[Pool]:
    """The workers outlive the pool for a while, and serve the next, unless a task had to be ended with them."""
    parallel = partial(
        Parallel,
        max(jobs, 2),  # with 1, joblib would stay in this process; two workers fed one task at a time do not
        backend="loky",
        return_as="generator_unordered",
        pre_dispatch=jobs,
        batch_size=1,
        initializer=start_worker,
        initargs=(os.getpid(), tuple(sys.path), Path.cwd()),
        idle_worker_timeout=IDLE_SECONDS_IN_A_CHILD if multiprocessing.parent_process() else IDLE_SECONDS,
        max_nbytes=None,
    )
    return ProcessPool(jobs, deadline or Deadline(math.inf), parallel, in_turn=jobs == 1).opened()


@contextmanager
def _configured(backend: ParallelBackendBase, jobs: int, deadline: Deadline) -> Iterator[Pool]:
    """The caller's back end is one object, which serves one call at a time."""
    if jobs == 1 or getattr(backend, "supports_sharedmem", False):
        with threads(jobs, deadline, backend=None) as pool:
            yield pool
        return
    return_as = "generator_unordered" if backend.supports_return_generator else "list"
    with (
        Parallel(jobs, return_as=return_as, batch_size=1, max_nbytes=None) as parallel,
        ProcessPool(jobs, deadline, partial(nullcontext, parallel), in_turn=True).opened() as pool,
    ):
        yield pool
