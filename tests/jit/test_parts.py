"""Parts of one tiny kernel each, compiled by real processes into a cache of their own."""

import os
import subprocess
import sys
from pathlib import Path

PARTS = """
import os, time
from functools import partial
from pathlib import Path
from kwg.jit.compiler import kernel
from kwg.jit.internals import on_compile
from kwg.jit.parts import Part

@kernel
def one(number):
    return number + 1

@kernel
def two(number):
    return number + 2

@kernel
def three(number):
    return number + 3

def load(name):
    def note():
        Path(name).write_text(str(os.getpid()))
        if name == "two" and os.environ.get("CRASH") not in (None, str(os.getpid())):
            os._exit(1)
        while name == "one" and not Path(os.environ.get("AWAIT", ".")).exists():
            time.sleep(0.01)

    with on_compile(note):
        globals()[name](1)

ONE, TWO, THREE = (Part(f"part {name}", partial(load, name)) for name in ("one", "two", "three"))
"""


def load(code, cores, **env):
    """Returns what was said, and by kernel whether the first process has compiled it."""
    if not Path("mine.py").exists():  # older releases of Numba compile a file again if it is newer
        Path("mine.py").write_text(PARTS)
    start = f"import os, kwg.jit.parts as parts; from mine import *; parts.usable_cores = lambda: {cores}"
    command = [sys.executable, "-c", f"{start}\n{code}\nprint(os.getpid())"]
    done = subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": "cache"} | env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    compiled = [file for file in map(Path, ("one", "two", "three")) if file.exists()]
    by_first = {file.name: file.read_text() == done.stdout.strip() for file in compiled}
    for file in compiled:
        file.unlink()
    return done.stderr.splitlines(), by_first


def test_parts_are_compiled_side_by_side(here):
    said, by_first = load("parts.load_parts([ONE, TWO, THREE])", cores=2, AWAIT="three")
    assert by_first == {"one": True, "two": False, "three": False}
    assert said[:2] == [
        "Compiling part one, part two and part three. This is done once, and outside any time limit.",
        "Compiled part two (1 of 3).",
    ]
    assert load("parts.load_parts([ONE, TWO, THREE])", cores=2) == ([], {})


def test_a_part_whose_process_crashes_is_compiled_by_the_first(here):
    code = "os.environ['CRASH'] = str(os.getpid()); parts.load_parts([ONE, TWO])"
    assert load(code, cores=2, AWAIT="two")[1] == {"one": True, "two": True}
