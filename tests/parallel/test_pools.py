"""What kwg expects of joblib. A failure here, after an upgrade, means that parallel/pools.py needs another look."""

import itertools
import math
import os
import re
import subprocess
import sys
import threading
import time
from concurrent.futures import BrokenExecutor

import joblib
import psutil
import pytest
from support import wait_for

from kwg.parallel.deadline import Deadline
from kwg.parallel.pools import pool_for, processes, threads


def workers(jobs=2):
    with processes(jobs) as pool:
        return {pid for _, pid in pool.map(lambda _: time.sleep(0.02) or os.getpid(), range(8))}


def soon(jobs=2):
    wait_for(lambda: len(workers(jobs)) == jobs)
    return Deadline(time.monotonic() + 1, grace=0.1)


def test_workers_serve_the_next_pool_unless_the_environment_has_changed(monkeypatch):
    seen = workers() | workers() | workers()
    assert os.getpid() not in seen
    assert len(seen) <= 2
    monkeypatch.setenv("A_PLUG_INS_SETTING", "1")
    assert not seen & workers()


def test_a_pool_shares_its_workers_with_nobody():
    with processes(1) as ours:
        results = ours.map(time.sleep, [0.2] * 5)
        assert joblib.Parallel(2)(joblib.delayed(abs)(-number) for number in range(3)) == [0, 1, 2]
        with processes(1, Deadline(time.monotonic() + 0.3, grace=0)) as hanging:
            assert not list(hanging.map(time.sleep, [600]))
        assert len(list(results)) == 5


def test_a_task_that_hangs_with_the_gil_is_ended_and_the_others_count():
    before = workers()
    with processes(2, soon()) as pool:
        results = dict(pool.map(lambda n: bool(re.fullmatch("(a+)+", "a" * n + "b")), [1, 33, 1]))  # 33 takes minutes
    assert results == {0: False, 2: False}
    wait_for(lambda: not any(map(psutil.pid_exists, before)), 10)


def test_a_program_that_a_task_waits_for_is_ended_with_it(tmp_path):
    command = [sys.executable, "-c", "import time; time.sleep(60)", str(tmp_path)]
    with processes(1, soon(1)) as pool:
        assert not list(pool.map(lambda _: subprocess.call(command), [0]))
    wait_for(lambda: all(other.info["cmdline"] != command for other in psutil.process_iter(["cmdline"])), 10)


def test_a_thread_that_hangs_is_left_behind():
    gate = threading.Event()
    with threads(2, Deadline(time.monotonic() + 0.3, grace=0)) as pool:
        assert dict(pool.map(gate.wait, [None, 0])) == {1: False}
    gate.set()


def test_a_crash_is_reported():
    with pytest.raises(BrokenExecutor), processes(1, Deadline(time.monotonic() + 600)) as pool:
        list(pool.map(os._exit, [1]))


def test_an_exception_in_one_batch_does_not_break_another():
    with processes(2) as pool:
        slow = pool.map(time.sleep, [0, 0.3])
        next(slow)
        with pytest.raises(ZeroDivisionError):
            list(pool.map(lambda number: 1 / number, [0]))
        assert list(slow) == [(1, None)]


@pytest.mark.parametrize("backend", ["loky", "threading", "multiprocessing"])
@pytest.mark.parametrize("step", [3600, -3600])
def test_the_wall_clock_may_jump(monkeypatch, step, backend):
    """Forwards, it would end the wait for the short task; backwards, it would never end that for the long one."""
    deadline, readings = Deadline(math.inf, grace=0.1), itertools.count(time.time(), step)
    monkeypatch.setattr(joblib.parallel, "time", type("Clock", (), {"time": readings.__next__, "sleep": time.sleep}))
    with joblib.parallel_config(backend), pool_for(2, deadline, prefer_threads=True) as pool:
        assert list(pool.map(time.sleep, [0.1])) == [(0, None)]
        deadline.moment = time.monotonic() + 0.1
        assert not list(pool.map(time.sleep, [30]))


def test_what_is_not_thread_safe_never_gets_two_threads():
    for config in ({}, {"backend": "threading"}, {"prefer": "threads"}, {"require": "sharedmem"}):
        with (
            joblib.parallel_config(**config),
            pool_for(2, Deadline(math.inf), prefer_threads=True, thread_safe=False) as pool,
        ):
            assert pool.workers == 1 or not pool.shares_memory


def test_a_deadline_beyond_any_timer_is_no_error():
    with processes(1, Deadline(1e18, grace=1)) as pool:
        assert dict(pool.map(abs, [-3, -4])) == {0: 3, 1: 4}


def test_tasks_that_are_cancelled_return_and_their_workers_stay(monkeypatch):
    monkeypatch.setattr("kwg.parallel.process_pool.LEAVING_SECONDS", 30)

    def until_cancelled(deadline):
        while deadline and deadline.left:
            time.sleep(0.002)

    before, deadline = workers(), Deadline(math.inf)
    with processes(2, deadline) as pool:
        next(pool.map(until_cancelled, [None, deadline]))
    assert all(map(psutil.pid_exists, before))


def test_no_more_threads_than_jobs_work_on_overlapping_batches():
    busy, counts = set(), []

    def task(_):
        busy.add(threading.get_ident())
        counts.append(len(busy))
        time.sleep(0.01)
        busy.remove(threading.get_ident())

    with threads(3, Deadline(math.inf)) as pool:
        first = pool.map(task, range(9))
        next(first)
        assert len([*pool.map(task, range(9)), *first]) == 17
    assert max(counts) == 3


@pytest.mark.parametrize(
    ("config", "jobs", "expected"),
    [
        ({}, -1, (joblib.cpu_count(), True)),
        ({}, -1024, (1, True)),
        ({"n_jobs": 5}, None, (5, True)),
        ({"n_jobs": 5}, 3, (3, True)),
        ({"prefer": "processes"}, 2, (2, False)),
        ({"backend": "loky"}, 2, (2, False)),
        ({"backend": "loky", "require": "sharedmem"}, 2, (2, True)),
        ({"backend": "sequential"}, 4, (1, True)),
        ({"backend": "threading", "n_jobs": 7}, None, (7, True)),
    ],
)
def test_joblibs_configuration_chooses_the_workers(config, jobs, expected):
    with joblib.parallel_config(**config), pool_for(jobs, Deadline(math.inf), prefer_threads=True) as pool:
        assert (pool.workers, pool.shares_memory) == expected
        assert (dict(pool.map(lambda _: os.getpid(), [0]))[0] == os.getpid()) == pool.shares_memory


def test_a_users_own_back_end_of_threads_gets_the_tasks():
    class Counting(joblib.parallel.ThreadingBackend):
        def submit(self, *task, **options):
            submitted.append(task)
            return super().submit(*task, **options)

    submitted = []
    with joblib.parallel_config(Counting()), pool_for(2, Deadline(math.inf), prefer_threads=True) as pool:
        assert dict(pool.map(abs, [-3, -4])) == {0: 3, 1: 4}
    assert len(submitted) == 2
