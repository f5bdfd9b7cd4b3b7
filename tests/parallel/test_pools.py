"""What kwg expects of joblib. A failure here, after an upgrade, means that parallel/pools.py needs another look."""

import os
import re
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor

import psutil
import pytest
from support import wait_for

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


@pytest.fixture
def without_joblibs_timeout(monkeypatch):
    """It starts again with each result, so after the first one only the worker can keep the deadline."""
    parallel = pools._parallel
    monkeypatch.setattr(pools, "_parallel", lambda *arguments, timeout, **options: parallel(*arguments, **options))


def test_a_task_that_hangs_with_the_gil_is_ended(without_joblibs_timeout):
    with pytest.raises(TIMED_OUT), processes(2, until=time.monotonic() + 1) as pool:
        list(pool.map(lambda length: bool(re.fullmatch("(a+)+", "a" * length + "b")), [1, 31, 1]))  # 31 takes minutes


def test_a_program_that_a_task_waits_for_is_ended_with_it(without_joblibs_timeout, tmp_path):
    command = [sys.executable, "-c", "import time; time.sleep(60)", str(tmp_path)]
    workers("")
    with pytest.raises(TIMED_OUT), processes(1, until=time.monotonic() + 1) as pool:
        list(pool.map(lambda _: subprocess.call(command) or time.sleep(60), [0]))
    wait_for(lambda: all(other.info["cmdline"] != command for other in psutil.process_iter(["cmdline"])), 10)


def test_a_crash_before_the_deadline_is_no_timeout():
    with pytest.raises(BrokenExecutor), processes(1, until=time.monotonic() + 600) as pool:
        list(pool.map(os._exit, [1]))


def test_a_deadline_beyond_any_timer_is_no_error():
    with processes(1, until=1e18) as pool:
        assert dict(pool.map(abs, [-3, -4])) == {0: 3, 1: 4}
