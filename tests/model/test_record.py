"""However a changed record is derived, it is valid and agrees with itself."""

import pickle

import pydantic
import pytest
from support import plant_data, plant_of, section_of

import kwg

pytestmark = pytest.mark.filterwarnings("ignore::pydantic.PydanticDeprecatedSince20")

WAYS = {
    "model_copy": lambda record, update: record.model_copy(update=update),
    "deep model_copy": lambda record, update: record.model_copy(update=update, deep=True),
    "copy.replace": lambda record, update: record.__replace__(**update),
    "copy": lambda record, update: record.copy(update=update),
    "copy without a key": lambda record, update: record.copy(update=update, exclude={"format"}),
    "model_construct": lambda record, update: record.model_construct(**dict(record) | update),
    "dict": lambda record, update: type(record)(**dict(record) | update),
    "to_dict": lambda record, update: record.from_dict(record.to_dict() | update),
}
every_way = pytest.mark.parametrize("derive", WAYS.values(), ids=WAYS)


@pytest.fixture
def plant():
    return plant_of([(10, {"a": 1, "b": 1})], {"a": 3, "b": 1}, [2], changeover=5)


@every_way
def test_a_derived_plant_is_planned_with_its_own_values(plant, derive):
    assert kwg.solve(plant).total_time == 5 + 10 * (3 + 1)
    derived = derive(plant, {"operations": [{"name": "a", "time": 0.25}, plant.operations[1]], "changeover": 0.5})
    assert derived == plant_of([(10, {"a": 1, "b": 1})], {"a": 0.25, "b": 1}, [2], changeover=0.5)
    assert kwg.solve(derived).total_time == 0.5 + 10 * (0.25 + 1)


@every_way
def test_a_derived_section_is_balanced_with_its_own_values(derive):
    section = section_of([(1, 4)], [1, 1])
    assert kwg.balance(derive(section, {"operations": [{"name": "a", "time": 0.1, "quantity": 6}]}), "lpt").load == 0.6


@every_way
@pytest.mark.parametrize(
    ("update", "words"),
    [
        ({"changeover": -1}, "changeover: -1 is negative"),
        ({"changover": 1}, "did you mean 'changeover'"),
        ({"units": [{"name": "M1", "slots": 1}]}, "fits no section"),
    ],
)
def test_a_bad_change_is_refused(plant, derive, update, words):
    with pytest.raises(kwg.InputError, match=words):
        derive(plant, update)


def test_a_changed_part_is_validated_too(plant):
    with pytest.raises(kwg.InputError, match="forecast: -1 is negative"):
        plant.processes[0].model_copy(update={"forecast": -1})
    more = plant.processes[0].model_copy(update={"forecast": 20})
    assert kwg.solve(plant.model_copy(update={"processes": (more,)})).total_time == 5 + 20 * 4


def test_the_limit_on_steps_holds_for_ready_made_processes(plant, monkeypatch):
    monkeypatch.setattr("kwg.model.limits.STEPS", 3)
    with pytest.raises(kwg.InputError, match="too many routing steps"):
        plant.model_copy(update={"processes": (*plant.processes, plant.processes[0].model_copy(update={"name": "P2"}))})


def test_a_pickle_with_another_plants_cached_values_gives_a_consistent_plant(plant):
    stale = pydantic.BaseModel.model_copy(plant, update={"changeover": 0.5})
    assert kwg.solve(pickle.loads(pickle.dumps(stale))).total_time == 0.5 + 10 * 4


def test_a_key_that_is_not_text_is_bad_input():
    with pytest.raises(kwg.InputError, match="1: this key is not text"):
        kwg.Plant.from_dict(plant_data([], {}, [1]) | {1: 2})


@every_way
def test_it_is_validated_once_and_so_warns_once(plant, derive):
    with pytest.warns(kwg.KwgWarning) as told:
        derive(plant, {"changeover": 1 / 3})
    assert [warning.category for warning in told].count(kwg.KwgWarning) == 1
