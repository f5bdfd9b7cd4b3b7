import os
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "kwg", deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("fuzz", settings.get_profile("kwg"), derandomize=False, max_examples=30_000)
settings.load_profile("kwg")

# For the many processes that tests start: they reuse kwg's bytecode, and spin up no threads that nothing uses.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
STARTUP = str(Path(__file__).parent / "startup")
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), STARTUP]))


def pytest_collection_modifyitems(items):
    """The installed wheel compiles its own kernels. Going first, it does so while the other worker compiles ours."""
    items.sort(key=lambda item: item.path.name != "test_install.py")


@pytest.fixture(autouse=True)
def compiled(request):
    """Where workers share the cache, one that compiles holds the others up. So it is done while the wheel's are."""
    if "PYTEST_XDIST_WORKER" in os.environ and request.path.name != "test_install.py":
        compile_all()


@cache
def compile_all():
    from kwg.balancing.parts import HEURISTICS, parts_for
    from kwg.jit.parts import load_parts
    from kwg.search.bounds.parts import GROUPS, IDLE_TIME
    from kwg.search.compiling import COMPACTION, PATTERNS, PLAIN_ANNEALING, SET_UPS, SHOP_ANNEALING

    balancers = parts_for(HEURISTICS, plain_sections=True, shops=True)
    for part in [SHOP_ANNEALING, *balancers, PLAIN_ANNEALING, COMPACTION, PATTERNS, SET_UPS, GROUPS, IDLE_TIME]:
        load_parts([part])  # one at a time, since the other core is busy, and parts in one process share code


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path
