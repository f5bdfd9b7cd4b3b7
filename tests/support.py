"""Builders, Hypothesis strategies, and the command as a real process."""

import atexit
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import psutil
import pytest
from hypothesis import strategies as st

import kwg
from kwg.experiment.generators import PlantRecipe
from kwg.parallel.worker import kill_tree

ROOT = Path(__file__).parent.parent
EXAMPLE = ROOT / "kwg" / "examples" / "plant.toml"
SECTION = ROOT / "kwg" / "examples" / "section.toml"
COMMAND = [sys.executable, "-m", "kwg"]

posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX's signals, limits, terminals or shell")

# A balancer in plain Python: each operation whole, to the least loaded unit that has a free slot.
GREEDY = """
import numpy as np

def greedy(times, quantities, slots):
    answer = np.zeros((len(times), len(slots)), np.int64)
    for o in range(len(times)):
        loads = np.where((answer > 0).sum(axis=0) < slots, times @ answer, 2**62)
        answer[o, loads.argmin()] = quantities[o]
    return answer
"""


@cache
def forked_command():
    """A quicker stand-in for COMMAND; see launcher.py."""
    if sys.platform != "linux":
        return COMMAND
    folder = tempfile.TemporaryDirectory()
    launcher = [str(ROOT / "tests" / "launcher.py"), f"{folder.name}/socket"]
    server = subprocess.Popen([sys.executable, *launcher], stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=ROOT)
    atexit.register(lambda: (server.communicate(), folder.cleanup()))
    server.stdout.readline()
    return [sys.executable, "-S", *launcher, "--"]


def forked_python():
    """The same for Python with `-c`."""
    return forked_command() if sys.platform == "linux" else [sys.executable]


def run(*arguments, status=0, env=None, command=None, **options):
    """With `env` or other options for the process, it starts Python afresh."""
    done = subprocess.run(
        [*(command or (COMMAND if env or options else forked_command())), *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        timeout=240,
        env=os.environ | (env or {}),
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return done


def run_after(code, *arguments, status=0):
    """The command, in a Python that has first run this code."""
    return run("-c", with_code(code, *arguments), status=status, command=forked_python())


def with_code(code, *arguments):
    return f"{code}\nimport sys, kwg.cli\nsys.argv[1:] = {list(map(str, arguments))!r}\nkwg.cli.main()"


@contextmanager
def started(*arguments, command=COMMAND):
    """A process in a session of its own, which is cleared away afterwards."""
    process = subprocess.Popen(
        [*command, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    try:
        yield process
    finally:
        if os.name == "posix":
            with suppress(ProcessLookupError, PermissionError):  # which is macOS's answer for a group of zombies
                os.killpg(process.pid, 9)
        else:
            kill_tree(process.pid)
        process.communicate()


@contextmanager
def dask_cluster(workers):
    """The address of a scheduler on 127.0.0.1, and its process."""
    dask = {"command": [sys.executable, "-m", "dask"]}
    quiet = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        "at.json",
    ]
    with ExitStack() as stack:
        scheduler = stack.enter_context(started("scheduler", "--port", 0, *quiet, **dask))
        for _ in range(workers):
            stack.enter_context(started("worker", "--nthreads", 1, "--no-nanny", *quiet, **dask))
        wait_for(lambda: Path("at.json").exists() and Path("at.json").read_text().endswith("}"))
        yield json.loads(Path("at.json").read_text())["address"], scheduler


def alive_in_session(leader):
    alive = []
    for process in psutil.process_iter():
        with suppress(OSError, psutil.Error):
            if os.getsid(process.pid) == leader.pid and process.status() != psutil.STATUS_ZOMBIE:
                alive.append(process)
    return alive


def wait_for(condition, seconds=150):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)


def section_of(operations, slots):
    """From (time, quantity) pairs. Operations are named a, b, ... and units 0, 1, ..."""
    return kwg.Section(
        units=[{"name": str(j), "slots": count} for j, count in enumerate(slots)],
        operations=[{"name": chr(97 + o), "time": t, "quantity": q} for o, (t, q) in enumerate(operations)],
    )


def plant_data(processes, times, slots, changeover=10, **limits):
    """From (forecast, routing) pairs and times by operation."""
    return {
        "changeover": changeover,
        "units": [{"name": f"M{j + 1}", "slots": count} for j, count in enumerate(slots)],
        "operations": [{"name": name, "time": t} for name, t in times.items()],
        "processes": [{"name": f"P{p + 1}", "forecast": f, "routing": r} for p, (f, r) in enumerate(processes)],
        "limits": limits,
    }


def plant_of(*arguments, **options):
    return kwg.Plant(**plant_data(*arguments, **options))


def generated(**recipe):
    return PlantRecipe(**recipe).generate("generated")


def solved_until(plant, total, **options):
    """A search that ends once it has this total time, which it often cannot prove to be the least."""
    return kwg.solve(plant, jobs=1, callback=lambda progress: progress.total_time <= total, **options)


def tiny(seed):
    """A random plant's data, small enough for brute force."""
    rng = random.Random(seed)
    slots, units = [rng.randint(1, 2) for _ in range(rng.randint(1, 3))], rng.choice([None, 1, 2])
    room = min(3, sum(sorted(slots, reverse=True)[:units]))
    routings = [{o: rng.randint(1, 2) for o in rng.sample("abcd", rng.randint(1, room))} for _ in range(3)]
    times, processes = {o: rng.randint(1, 9) for o in "abcd"}, [(rng.randint(1, 2), routing) for routing in routings]
    limits = {"section_units": units, "section_processes": rng.choice([None, None, 1, 2])}
    return plant_data(processes, times, slots, rng.choice([0, 2, 20]), **limits)


def six_units(seed):
    """The same with six units, and with steps that have times of their own."""
    rng = random.Random(seed)
    slots = [rng.choice([1, 1, 1, 2]) for _ in range(6)]
    routings = [{o: {"time": rng.randint(1, 9)} for o in rng.sample("abcd", rng.randint(1, 2))} for _ in range(3)]
    processes = [(rng.randint(1, 2), routing) for routing in routings]
    limits = {"section_units": rng.choice([None, 2, 3, 4]), "section_processes": rng.choice([None, None, 1, 2])}
    return plant_data(processes, dict.fromkeys("abcd", 1), slots, rng.choice([0, 2, 20]), **limits)


def write_json(path, data):
    Path(path).write_text(json.dumps(data))
    return Path(path)


@st.composite
def sections(draw, units=6, slots=4, quantity=10**9, time=50, operations=24):
    counts = draw(st.lists(st.integers(1, slots), min_size=1, max_size=units))
    pair = st.tuples(st.integers(0, time), st.integers(1, min(quantity, 12)) | st.integers(1, quantity))
    return draw(st.lists(pair, min_size=1, max_size=min(sum(counts), operations))), counts


@st.composite
def plants(draw):
    slots = draw(st.lists(st.integers(1, 4), min_size=1, max_size=6))
    section_units, section_processes = (draw(st.none() | st.integers(1, 4)) for _ in range(2))
    room = sum(sorted(slots, reverse=True)[:section_units])
    time = st.integers(0, 20) | st.sampled_from([0.01, 0.25, 7.5])
    times = {name: draw(time) for name in "abcdefgh"[: draw(st.integers(1, 8))]}
    step = st.integers(0, 3) | st.fixed_dictionaries({"count": st.integers(1, 3), "time": time})
    routing = st.dictionaries(st.sampled_from(list(times)), step, max_size=room)
    processes = draw(st.lists(st.tuples(st.integers(0, 30) | st.integers(0, 10**9), routing), max_size=8))
    changeover = draw(st.sampled_from([0, 0.5, 30, 10**6]))
    return plant_data(
        processes, times, slots, changeover, section_units=section_units, section_processes=section_processes
    )
