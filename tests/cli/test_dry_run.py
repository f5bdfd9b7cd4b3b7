from pathlib import Path

import pytest

from kwg.cli.dry_run import forecast
from kwg.experiment.design import read_design
from kwg.experiment.store import Store

PLANTS = 'instances = [{generate = "plant", processes = 4}]\nseeds = [1, 2, 3]\n'


@pytest.mark.parametrize(
    ("methods", "workers", "expected"),
    [
        (
            "{time_limit = 10}, {time_limit = 20}",
            1,
            ["With 1 at a time, that takes about 90 s, or less if runs end before their limits."],
        ),
        (
            "{time_limit = 3000}, {time_limit = 0}",
            None,
            ["On one of the cluster's workers, that takes about 2.5 h, or less if runs end before their limits."],
        ),
        (
            "{time_limit = 120}, {generations = 5}",
            2,
            [
                "With 2 at a time, the 3 with a time limit take about 4 min, or less if runs end before their limits.",
                "For the 3 without a time limit there is no estimate; --timeout SECONDS limits each.",
            ],
        ),
    ],
)
def test_it_says_what_a_run_would_do(here, methods, workers, expected):
    Path("a.toml").write_text(f"{PLANTS}methods = [{methods}]")
    assert list(forecast(read_design(Path("a.toml")), Store(Path("out")), workers)) == [
        "The config is valid, and has 6 runs (2 methods on 1 instance, with 3 seeds).",
        "Results go to out: none stored so far, 6 to do.",
        *expected,
        "Nothing was run or written. To start, leave out --dry-run.",
    ]
    assert not Path("out").exists()


def test_a_timeout_is_no_estimate(here):
    Path("a.toml").write_text(PLANTS + "budget = {generations = 5, timeout = 300}")
    lines = list(forecast(read_design(Path("a.toml")), Store(Path("out")), 2))
    assert lines[2:-1] == ["For the 3 without a time limit there is no estimate; each may take 300 s."]
