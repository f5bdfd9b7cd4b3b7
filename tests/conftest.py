import os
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


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path
