import subprocess
import sys

import pytest
from support import started

# As on Windows: the process to watch is not the direct parent, whose number stays the same.
WORKER = """
import sys, time
from kwg.parallel.worker import start_worker
start_worker(int(sys.argv[1]))
print("watching", flush=True)
time.sleep(600)
"""


def test_a_worker_lasts_as_long_as_the_process_that_it_works_for():
    python = {"command": [sys.executable, "-c"]}
    with started("import time; time.sleep(600)", **python) as parent, started(WORKER, parent.pid, **python) as worker:
        assert worker.stdout.readline() == "watching\n"
        with pytest.raises(subprocess.TimeoutExpired):
            worker.wait(0.3)
        parent.kill()
        assert worker.wait(30) == 1
