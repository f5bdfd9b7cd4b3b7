import pickle
from decimal import Decimal

import numpy as np
import pytest
from support import plant_data, plant_of

import kwg


def changed(path, value):
    data = plant_data([(5, {"a": 1, "b": 2})], {"a": 1, "b": 2}, [2, 1])
    parent = data
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = value
    return data


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (["changover"], 1, "changover: unknown key; did you mean 'changeover'"),
        (["limits", "section_unit"], 1, "limits.section_unit: unknown key; did you mean 'section_units'"),
        (["processes", 0, "routing", "a"], {"cont": 1}, "routing.a.cont: unknown key; did you mean 'count'"),
        (["processes", 0, "routing", "aa"], 1, "unknown operation 'aa'; add it to operations, or did you mean 'a'"),
        (["units", 1, "name"], "M1", "units: duplicate name 'M1'"),
        (["units", 1, "name"], 7, "not text"),
        (["units", 1, "name"], "\x1b[31m", "control character"),
        (["units", 1, "slots"], 0, "use 1 or more"),
        (["units"], [], "add at least one"),
        (["units"], "M1", "write a list"),
        (["processes", 0, "forecast"], -1, "processes[0] ('P1').forecast: -1 is negative"),
        (["processes", 0, "forecast"], 1.5, "not a whole number"),
        (["processes", 0, "forecast"], True, "not a number"),
        (["processes", 0, "forecast"], Decimal("1e999999"), "too large"),
        (["operations", 0, "time"], float("nan"), "not a finite number"),
        (["operations", 0, "time"], 10**18, "too large for 64-bit integers"),
        (["units"], [{"name": "M1", "slots": 1}], "fits no section"),
        (["format"], 2, "newer than this kwg"),
    ],
)
def test_a_fault_is_told_with_its_place_and_remedy(path, value, words):
    with pytest.raises(kwg.InputError) as raised:
        kwg.Plant(**changed(path, value))
    assert words in str(raised.value)


def test_a_process_that_is_not_wanted_need_not_fit():
    assert kwg.solve(plant_of([(0, {"a": 1, "b": 1})], {"a": 1, "b": 1}, [1])).total_time == 0


def test_a_plant_is_immutable_hashable_and_picklable():
    plant = plant_of([(np.int64(5), {"a": 1.0})], {"a": np.float64(0.5)}, [1])
    with pytest.raises(ValueError, match="frozen"):
        plant.changeover = 1
    with pytest.raises(TypeError):
        plant.processes[0].routing["b"] = 1
    assert {plant} == {pickle.loads(pickle.dumps(plant))}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("time", "ticks"), [(40, 40), (4.5, 45), (0.1 + 0.2, 3), (0.000001, 1), (Decimal("2.50"), 25)])
def test_ticks_are_the_coarsest_that_hold_every_time(time, ticks):
    assert plant_of([(1, {"a": 1})], {"a": time}, [1]).steps["P1"]["a"] == (1, ticks)


def test_finer_times_are_rounded_with_one_warning():
    with pytest.warns(kwg.KwgWarning) as told:
        plant = plant_of([(3, {"a": 1, "b": 1})], {"a": 1 / 3, "b": 2 / 3}, [2], 0)
    assert len(told) == 1
    assert kwg.solve(plant).total_time == 3


def test_times_keep_more_digits_than_a_float_has(tmp_path):
    plant = plant_of([(10**12 + 1, {"a": 1})], {"a": 1.234567}, [1], 0)
    (tmp_path / "plan.json").write_text(kwg.solve(plant).to_json())
    plan = pickle.loads(pickle.dumps(kwg.read_plan(tmp_path / "plan.json")))
    kwg.check(plant, plan)
    assert '"total_time": 1234567000001.234567' in plan.to_json()
