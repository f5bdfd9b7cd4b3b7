import errno
import os
import re
import shutil
import subprocess
import sys
from unittest.mock import Mock

import numpy as np
import pytest
from filelock import FileLock
from support import ROOT

from kwg.jit.cache import kernel_sources
from kwg.jit.compiler import kernel
from kwg.jit.internals import on_compile

PACKAGE = ROOT / "kwg"

PROBE = """
from kwg.jit.compiler import kernel
from kwg.probe_helper import scaled

@kernel
def probe(number):
    return scaled(number)
"""
HELPER = """
from kwg.jit.compiler import inner
from kwg.probe_constants import FACTOR

@inner
def scaled(number):
    return FACTOR * number
"""


def test_an_edit_recompiles_a_kernel_if_and_only_if_it_can_reach_it(here):
    shutil.copytree(PACKAGE, here / "kwg")
    for name, source in {"probe": PROBE, "probe_helper": HELPER, "probe_constants": "FACTOR = 2"}.items():
        (here / "kwg" / f"{name}.py").write_text(source)

    def result_and_whether_compiled():
        command = [sys.executable, "-B", "-c", "from kwg.probe import probe; print(probe(10))"]
        done = subprocess.run(command, env=os.environ | {"NUMBA_CACHE_DIR": "cache"}, capture_output=True, text=True)
        return done.stdout.strip(), "Compiling" in done.stderr

    assert result_and_whether_compiled() == ("20", True)
    for module in [here / "kwg/__init__.py", *here.glob("kwg/search/**/*.py"), *here.glob("kwg/model/*.py")]:
        module.write_text(module.read_text("utf-8") + "# edited\n", "utf-8")
    assert result_and_whether_compiled() == ("20", False)
    (here / "kwg/probe_constants.py").write_text("FACTOR = 3")
    assert result_and_whether_compiled() == ("30", True)


def test_the_kernels_depend_on_all_compiled_code_and_on_no_plain_module():
    def marked(decorators):
        return {f for f in PACKAGE.rglob("*.py") if re.search(f"^@({decorators})$", f.read_text("utf-8"), re.M)}

    evaluators = set(PACKAGE.glob("search/annealing/*/evaluator.py"))  # whose methods the annealing's kernels call
    sources = set(kernel_sources(marked("kernel|c_function") | evaluators))
    never_cached = set(PACKAGE.glob("balancing/adapters/*.py"))
    compiled = marked("kernel|c_function|inner|inlined|embedded|shared|by_reference") - never_cached
    assert compiled <= sources
    used_by_jit = {PACKAGE / f"{name}.py" for name in ("arithmetic", "garbage", "imports", "writable")}
    assert sources - compiled - set(PACKAGE.glob("jit/*.py")) == used_by_jit


@pytest.fixture
def tripled(here, monkeypatch):
    """Calls a kernel as a new process would, with a cache of its own. It also tells whether that had to compile."""
    monkeypatch.setattr("kwg.jit.cache._cache_root", lambda: here)

    def call():
        compiled = []
        with on_compile(lambda: compiled.append(True)):
            return kernel(triple)(14), bool(compiled)

    return call


def triple(number):
    return 3 * number


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc", "checksum"])
@pytest.mark.parametrize(
    "damaged",
    [lambda _: b"", lambda data: data[: len(data) // 2], lambda data: data[:9] + bytes(len(data) // 2) + data[-9:]],
    ids=["emptied", "cut", "zeroed"],
)
def test_a_damaged_file_is_compiled_again_just_once(here, tripled, pattern, damaged):
    assert [tripled(), tripled()] == [(42, True), (42, False)]
    (file,) = here.rglob(pattern)
    file.write_bytes(damaged(file.read_bytes()))
    assert [tripled(), tripled()] == [(42, True), (42, False)]


@pytest.mark.parametrize("refusal", [NotImplementedError(), OSError(errno.ENOLCK, "No locks available")])
def test_where_the_folder_cannot_be_locked_it_is_used_without(tripled, monkeypatch, refusal):
    monkeypatch.setattr(FileLock, "acquire", Mock(side_effect=refusal))
    assert [tripled(), tripled()] == [(42, True), (42, False)]


def test_a_damaged_file_that_cannot_be_removed_is_passed_over(here, tripled, monkeypatch):
    tripled()
    next(here.rglob("*.nbi")).write_bytes(b"")
    monkeypatch.setattr("shutil.rmtree", Mock(side_effect=PermissionError()))
    assert tripled() == (42, True)


def test_a_second_signature_leaves_the_folder_whole(tripled):
    twice = kernel(first_of)
    assert [twice(np.arange(2)), twice(np.arange(2.0))] == [0, 0]
    with on_compile(lambda: pytest.fail("it compiles again")):
        assert kernel(first_of)(np.arange(2.0)) == 0


def first_of(array):
    return array[0]


def test_a_full_disk_only_costs_the_cache(tripled, monkeypatch):
    monkeypatch.setattr("os.replace", Mock(side_effect=OSError(errno.ENOSPC, "No space left on device")))
    assert [tripled(), tripled()] == [(42, True), (42, True)]


def test_it_says_that_it_waits_for_the_lock_and_does_not_wait_for_ever(here, tripled, monkeypatch, caplog):
    monkeypatch.setattr("kwg.jit.cache.SILENT_SECONDS", 0.01)
    monkeypatch.setattr("kwg.jit.cache.MOST_WAITING_SECONDS", 0.1)
    tripled()
    (checksum,) = here.rglob("checksum")
    with FileLock(f"{checksum.parent}.lock"):
        assert tripled() == (42, False)
        assert "Waiting" not in caplog.text  # a whole folder needs no lock
        checksum.unlink()
        assert tripled() == (42, True)
    assert "Waiting for another process" in caplog.text
