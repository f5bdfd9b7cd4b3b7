import json

import pytest

from kwg.experiment.design import read_design
from kwg.experiment.execution import Result
from kwg.experiment.results import stored_results
from kwg.experiment.store import Store


def stored(folder, methods):
    """A result folder in which each run's value is its number."""
    (folder / "a.toml").write_text(f'instances = [{{generate = "plant", processes = 4}}]\nmethods = [{methods}]')
    design, store = read_design(folder / "a.toml"), Store(folder / "results")
    with store.claimed(design):
        store.describe(design)
        for number, run in enumerate(design.runs, 1):
            store.save(run, Result(measures={"value": number, "lower_bound": 1}))
    return store


SERIES = [
    ('{name = "a effort=5", effort = 5}, {name = "a effort=9", effort = 9}', "effort", {"a": {5: 1, 9: 2}}),
    ("{slots = [3, 4]}", "set_slots", {"default": {3: 1, 4: 2}}),
    ("{effort = 5, slots = 3}, {effort = 5, slots = 4}", "set_slots", {"effort=5": {3: 1, 4: 2}}),
    (
        '{name = "a", effort = [5, 6], slots = [3, 4]}',
        "effort",
        {"a slots=3": {5: 1, 6: 3}, "a slots=4": {5: 2, 6: 4}},
    ),
]


@pytest.mark.parametrize(("methods", "by", "series"), SERIES)
def test_methods_that_differ_in_one_setting_are_one_series(tmp_path, methods, by, series):
    assert stored_results(stored(tmp_path, methods)).series("value", by) == series


@pytest.mark.parametrize(("methods", "by", "series"), SERIES)
def test_the_same_in_a_folder_that_holds_only_whole_names(tmp_path, methods, by, series):
    store = stored(tmp_path, methods)
    config = store.config()
    del config["method_names"]
    (store.folder / "config.json").write_text(json.dumps(config))
    assert stored_results(store).series("value", by) == series


def test_a_name_that_looks_like_a_label_is_kept(tmp_path):
    store = stored(tmp_path, '{name = "beats effort=9", effort = [5, 6]}')
    assert stored_results(store).series("value", "effort") == {"beats effort=9": {5: 1, 6: 2}}
