"""Orders with dates in JSON and TOML plants."""

import datetime
from pathlib import Path

import pytest
import tomli_w
from support import plant_data, write_json
from tables import saved

import kwg
from kwg.cli.example import example

pytestmark = pytest.mark.filterwarnings("error::kwg.KwgWarning")

CALENDAR = {"begin": "2027-01-07", "day_length": 480}  # a Thursday


def plant_with(*orders, calendar=CALENDAR):
    data = plant_data([(100, {"a": 1})], {"a": 3}, [1]) | {"time_unit": "min"}
    data["processes"][0]["orders"] = [{"quantity": 10} | order for order in orders]
    return data | {"calendar": calendar} if calendar else data


def dues(data, **options):
    write_json("a.json", data)
    return [order.due for order in kwg.read_plant("a.json", **options).processes[0].orders or ()]


def test_a_date_stands_for_due_and_the_plant_is_written_with_numbers():
    orders = {"date": datetime.date(2027, 1, 11)}, {"due": datetime.datetime(2027, 1, 8, 9)}, {"due": "7.1.2027"}
    Path("a.toml").write_text(tomli_w.dumps(plant_with(*orders, {"due": 46460})))
    plant = kwg.read_plant("a.toml")
    assert dues(plant.to_dict()) == [1440, 960, 480, 46460]
    assert kwg.read_plant("a.json") == plant


def test_flags_work_due_out_anew_and_keep_the_rest_of_the_calendar():
    data = plant_with(
        {"date": "2027-01-12", "due": 1340}, calendar=CALENDAR | {"holidays": ["2027-01-11"], "elapsed": 100}
    )
    assert dues(data) == [1340]
    assert dues(data, begin="2027-01-08") == [960]
    assert dues(data, begin="2027-01-08", hours=10, days="Mon-Sat") == [1800]
    with pytest.raises(kwg.InputError, match="give --begin DATE too"):
        dues(data, hours=10)
    assert dues(plant_with({"date": "2027-01-08"}, calendar=None), begin="2027-01-07") == [960]


def test_what_a_date_does_not_settle_is_told():
    with pytest.warns(kwg.KwgWarning, match=r"orders\[0\]: due is 480, but 960 is planned, by its date 2027-01-08"):
        assert dues(plant_with({"date": "2027-01-08", "due": 480})) == [960]
    with pytest.warns(kwg.KwgWarning, match="due stays as it is for 1 order without a date"):
        assert dues(plant_with({"due": 480}), begin="2027-01-08") == [480]
    with pytest.warns(kwg.KwgWarning, match="no order has a due date"):
        dues(plant_with(), begin="2027-01-08")


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (plant_with({"date": "2027-01-08"}, calendar=None), r"orders\[0\]: it has a date, but the plant has no calen"),
        (plant_with({"due": "02/03/2027"}), r"orders\[0\]: '02/03/2027' may be .* \(--dates dmy\)"),
        (plant_with({"due": "2027-01-08", "date": "2027-01-11"}), "are different days"),
        (plant_with({"due": "960"}), "'960' is not a date"),
        (plant_with({"due": [], "date": "2027-01-08"}), r"'\[\]' is not a date"),
        (plant_with({}), "due"),
        (plant_with(calendar={"day_length": 480}), r"a\.json: calendar.*begin"),
        (plant_with({"due": "960"}, calendar=None), "'960' is not a number"),
        (plant_with(calendar=[1]), r"a\.json: calendar"),
    ],
)
def test_faults(data, fault):
    with pytest.raises(kwg.InputError, match=fault):
        dues(data)


def test_a_demand_replaces_the_orders_and_is_dated_by_the_plants_calendar():
    data = plant_with({"due": 5})
    table = saved(f"Part,Qty,Due\n{data['processes'][0]['name']},3,2027-01-08")
    assert dues(data, demand=table) == [960]
    assert dues(plant_with({"due": 5}, calendar=None), demand=table) == []


def test_the_example_with_orders_is_one_plant_in_each_format():
    for name in ("a.toml", "a.xlsx"):
        example(Path(name), orders=True)
    plant, again = kwg.read_plant("a.toml"), kwg.read_plant("a.xlsx")
    assert (again.calendar, again.steps, again.units) == (plant.calendar, plant.steps, plant.units)
    assert [(p.forecast, p.served()) for p in again.processes] == [(p.forecast, p.served()) for p in plant.processes]
