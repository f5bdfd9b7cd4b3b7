"""What kwg expects of joblib. A failure here, after an upgrade, means that parallel/pools.py needs another look."""

import os
import re
import time
from concurrent.futures import BrokenExecutor

import pytest

from kwg.parallel import pools
from kwg.parallel.pools import TIMED_OUT, processes


def workers(code):
    with processes(1, code) as pool:
        return {pid for _, pid in pool.map(lambda _: os.getpid(), range(20))}


def test_workers_serve_the_next_pool_only_if_it_has_the_same_code():
    first = workers("one")
    assert os.getpid() not in first
    assert len(first | workers("one") | workers("one") | workers("one")) <= 2
    assert not first & workers("another")


def test_a_task_that_hangs_with_the_gil_is_ended_though_others_finish(monkeypatch):
    def task(hangs):
        if hangs:
            re.fullmatch("(a+)+", "a" * 31 + "b")  # for minutes

    # joblib's own timeout starts again with each result. Without it, only the worker can keep the deadline.
    parallel = pools._parallel
    monkeypatch.setattr("kwg.parallel.pools._parallel", lambda *a, timeout, **k: parallel(*a, **k))
    with pytest.raises(TIMED_OUT), processes(2, until=time.monotonic() + 1) as pool:
        list(pool.map(task, [False, True, False]))


def test_a_crash_before_the_deadline_is_no_timeout():
    with pytest.raises(BrokenExecutor), processes(1, until=time.monotonic() + 600) as pool:
        list(pool.map(os._exit, [1]))


def test_a_deadline_beyond_any_timer_is_no_error():
    with processes(1, until=1e18) as pool:
        assert dict(pool.map(abs, [-3, -4])) == {0: 3, 1: 4}
