import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "kwg", deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("fuzz", settings.get_profile("kwg"), derandomize=False, max_examples=30_000)
settings.load_profile("kwg")


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path
