"""Chooses a pool: threads for compiled work, processes for a plug-in's Python, or the caller's joblib back end."""

import math
import multiprocessing
from contextlib import AbstractContextManager, nullcontext

from joblib import Parallel, ParallelBackendBase, cpu_count, effective_n_jobs, parallel_config

from kwg.parallel.backend_pool import BackendPool
from kwg.parallel.batch import Pool
from kwg.parallel.deadline import Deadline
from kwg.parallel.process_pool import ProcessPool
from kwg.parallel.thread_pool import OwnThread, ThreadPool


def usable_cores(jobs: int | None = None) -> int:
    """So many, or those that affinity and container quotas leave to us. As in joblib, -1 is all and -2 all but one."""
    return jobs if jobs and jobs > 0 else max(1, int(cpu_count()) + 1 + (jobs or -1))


def pool_for(
    jobs: int | None, deadline: Deadline, *, prefer_threads: bool, thread_safe: bool = True, isolate: bool = False
) -> AbstractContextManager[Pool]:
    """Ours, as far as `joblib.parallel_config` leaves the choice. With `isolate`, even one job gets a process."""
    with parallel_config() as config:
        wanted = jobs or (config["n_jobs"] if isinstance(config["n_jobs"], int) else None)
    backend = config["backend"] if isinstance(config["backend"], ParallelBackendBase) else None
    workers = effective_n_jobs(wanted or -1) if backend else usable_cores(wanted)
    safe_threads = workers if thread_safe else 1
    if (workers == 1 and not isolate) or config["require"] == "sharedmem":
        return threads(safe_threads, deadline)
    if backend is None:
        if config["prefer"] == "threads" or (prefer_threads and thread_safe and config["prefer"] != "processes"):
            return threads(safe_threads, deadline)
        may_have_children = not multiprocessing.current_process().daemon
        return processes(workers, deadline) if may_have_children else threads(1, deadline)
    name = type(backend).__name__
    if name == "ThreadingBackend" or (getattr(backend, "supports_sharedmem", False) and safe_threads == 1):
        return threads(safe_threads, deadline)
    if name == "LokyBackend":
        return ProcessPool(workers, deadline).opened(backend.inner_max_num_threads)
    return_as = "generator_unordered" if backend.supports_return_generator else "list"
    parallel = Parallel(workers, return_as=return_as, batch_size=1, max_nbytes=None)
    return BackendPool(workers, deadline).running_on(parallel)


def threads(jobs: int, deadline: Deadline) -> AbstractContextManager[Pool]:
    """One job is the caller's own thread, where a debugger works."""
    if jobs == 1:
        return nullcontext(OwnThread(deadline))
    return ThreadPool(jobs, deadline).opened()


def processes(jobs: int, deadline: Deadline | None = None) -> AbstractContextManager[Pool]:
    return ProcessPool(jobs, deadline or Deadline(math.inf)).opened()
