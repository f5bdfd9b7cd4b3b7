import os
import re
import shutil
import subprocess
import sys

from support import ROOT

from kwg.jit.cache import kernel_sources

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

    sources = {source for module in marked("kernel|c_function") for source in kernel_sources(module)}
    compiled = marked("kernel|c_function|inner|embedded|shared") - {
        PACKAGE / "balancing/adapter.py"
    }  # which is never cached
    assert compiled <= sources
    used_by_jit = {PACKAGE / f"{name}.py" for name in ("arithmetic", "imports", "writable")}
    assert sources - compiled - set(PACKAGE.glob("jit/*.py")) == used_by_jit
