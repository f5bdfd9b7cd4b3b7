import sys
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import closing
from pathlib import Path

import psutil
import pytest
from support import alive_in_session, posix_only, started, wait_for

from kwg.parallel.supervisor import Supervisor

TASKS = """
import os, pathlib, time
from kwg.parallel import supervised

def pid(set_limit):
    return os.getpid()

def order_of_a_set(set_limit):
    return list(set("abcdefghij"))

def renewing(set_limit):
    for _ in range(3):
        set_limit(supervised.Limit(0.5, "never"))
        time.sleep(0.2)
    set_limit(supervised.Limit(0.05, "at last"))
    time.sleep(600)

def crash(set_limit):
    os._exit(3)

def spin(set_limit):
    supervised.ORPHAN_SECONDS = 0.5
    set_limit(supervised.Limit(0.5))
    os.kill(os.getppid(), 9)
    sum(range(10**15))  # in which no other thread runs
"""


@pytest.fixture
def tasks(here, monkeypatch):
    Path("supervised_tasks.py").write_text(TASKS)
    monkeypatch.syspath_prepend(here)
    return __import__("supervised_tasks")


def test_a_worker_serves_until_it_overruns_or_crashes(tasks):
    with closing(Supervisor()) as supervisor:
        first = supervisor.call(tasks.pid)
        assert supervisor.call(tasks.pid) == first
        with pytest.raises(TimeoutError, match="at last"):
            supervisor.call(tasks.renewing)
        with pytest.raises(BrokenExecutor):
            supervisor.call(tasks.crash)
        last = supervisor.call(tasks.pid)
    assert not any(map(psutil.pid_exists, [first, last]))
    with pytest.raises(CancelledError):
        supervisor.call(tasks.pid)


def test_a_set_of_names_has_the_same_order_in_every_worker(tasks, monkeypatch):
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    with closing(Supervisor()) as one, closing(Supervisor()) as other:
        assert one.call(tasks.order_of_a_set) == other.call(tasks.order_of_a_set)


@posix_only
def test_one_that_hangs_ends_even_if_its_supervisor_was_killed(tasks):
    script = "import supervised_tasks, kwg.parallel.supervisor as s; s.Supervisor().call(supervised_tasks.spin)"
    with started("-c", script, command=[sys.executable]) as process:
        assert process.wait(60) == -9
        wait_for(lambda: not alive_in_session(process), 30)
