"""`kwg.run`."""

from pathlib import Path

import pytest
from support import SECTION, forked_python, run

import kwg

NOTEBOOK = """
import pathlib, warnings, kwg, helper
with warnings.catch_warnings(record=True) as caught:
    first = kwg.run("a.toml", jobs=1)
assert first == kwg.read_results("results/a") and pathlib.Path("results/a/report.html").exists()
assert [(row["status"], row["value"]) for row in first] == [("ok", 900), ("failed", None)]
(warning,) = (warning for warning in caught if warning.category is kwg.KwgWarning)
assert str(warning.message).startswith("1 of 2 runs failed, such as mine.py:f on section: the balancer broke a rule")

pathlib.Path("helper.py").write_text("import kwg\\nmended = kwg.find_balancer('lpt')")
pathlib.Path("mine.py").write_text("from helper import mended as f")
second = kwg.run(pathlib.Path("a.toml"), out="results/a", jobs=1)
assert (second[0]["seconds"], second[1]["value"]) == (first[0]["seconds"], 900)
"""


def test_it_returns_the_rows_resumes_and_runs_plug_ins_as_they_are_on_disk(here):
    Path("helper.py").write_text("def wrong(times, quantities, slots): return times")
    Path("mine.py").write_text("from helper import wrong as f")
    Path("a.toml").write_text(f"instances = ['{SECTION}']\nbalancers = ['lpt', 'mine.py:f']")
    run("-c", NOTEBOOK, command=forked_python())


@pytest.mark.parametrize(
    ("config", "keywords", "words"),
    [
        ({"instances": []}, {}, "config: {'instances': []} is no path"),
        ("quick", {"jobs": 0}, "jobs: 0 is no number of workers"),
        ("quick", {"scheduler": 5}, "scheduler: 5 is no address"),
        ("quick", {"instances": []}, "instances: there is none"),
        ("quick", {"instances": [3]}, "instances: 3 is no path"),
        ("quick", {"instances": "absent.json"}, "no file matches 'absent.json'"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(here, config, keywords, words):
    with pytest.raises(kwg.InputError) as raised:
        kwg.run(config, **keywords)
    assert words in str(raised.value)
    assert not list(here.iterdir())
