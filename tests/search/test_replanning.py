"""Planning a changed plant again from an earlier plan."""

import copy
import json
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from orders import dated, with_orders
from set_ups import checked_total, timed_plants, with_times
from shops import accepted, shops
from support import generated, plant_data, plants, run, write_json

import kwg
from kwg.io.plan_folder import PlanFolder
from kwg.search.construction.warm_start import Start

QUICK = {"generations": 1, "population": 2, "offspring": 2, "effort": 100, "jobs": 1}
SIZE = {"processes": 12, "operations": 16, "steps": 3, "units": 4}
PLANTS = {
    "plain": generated(**SIZE),
    "cells": generated(**SIZE | {"units": 6}, section_units=3, own_times=True),
    "shop": generated(**SIZE, slots=8, tools=24, tools_each=2, able=0.8, slowest=2),
    "timed": with_times(generated(**SIZE)),
}


@cache
def first_plan(kind):
    return kwg.solve(PLANTS[kind], generations=3, effort=500, jobs=1)


def lines(plan):
    return {(r["variant"], r["unit"], r["operation"], r["process"]): r["quantity"] for r in plan.to_records()}


def kept(before, after):
    return len(lines(before).keys() & lines(after).keys()) / len(lines(before))


def with_forecast(plant, process, change):
    data = json.loads(plant.to_json())
    data["processes"][process]["forecast"] = change(data["processes"][process]["forecast"])
    return kwg.Plant(**data)


@pytest.mark.parametrize("kind", PLANTS)
def test_two_pieces_fewer_leave_the_other_work_where_it_stands(kind):
    changed = with_forecast(PLANTS[kind], 3, lambda forecast: forecast - 2)
    again = kwg.solve(changed, start=first_plan(kind), change_cost=100, **QUICK)
    assert kept(first_plan(kind), again) > 0.97
    assert checked_total(changed, again) <= first_plan(kind).total_time
    assert again == kwg.solve(changed, start=first_plan(kind), change_cost=100, **QUICK | {"jobs": 2})


def test_further_pieces_of_a_split_forecast_change_one_lot_and_the_plan_says_how_it_was_made():
    data = plant_data([(400, {"a": 1})], {"a": 1}, [1])
    first = kwg.evaluate(kwg.Plant(**data), [[{"plans": {"P1": pieces}}] for pieces in (300, 100)])
    again = kwg.solve(with_forecast(kwg.Plant(**data), 0, lambda _: 440), start=first, change_cost=50, **QUICK)
    assert list(lines(again).values()) == [340, 100]
    assert (again.optimal, again.stopped_by, again.parameters["change_cost"]) == (False, "generations", 50)


def test_another_name_is_no_change():
    plant, plan = kwg.Plant(**UNRELATED), planned(UNRELATED, *IN_TURN)
    assert not Start.of(plant.model_copy(update={"name": "Monday"}), plan, plant).has_changed


def test_a_search_replaces_its_own_checkpoint_even_by_a_longer_plan(here):
    plant = kwg.Plant(**UNRELATED)
    short = planned(UNRELATED, *IN_TURN).model_copy(update={"stopped_by": "checkpoint"})
    longer = planned(UNRELATED, *IN_TURN[:2], {"M1": "P4"}, {"M2": "P3"})
    (folder := PlanFolder(here, plant, here / "source.json")).write(short)
    assert folder.gains_by(longer)
    assert not PlanFolder(here, plant, here / "source.json").gains_by(longer)


def test_the_cheaper_a_change_the_more_is_changed_for_a_shorter_plan():
    changed = with_forecast(PLANTS["plain"], 3, lambda forecast: 4 * forecast)
    rigid, usual, free = (
        kwg.solve(changed, start=first_plan("plain"), change_cost=cost, **QUICK) for cost in (10_000, None, 0)
    )
    assert 1 == kept(first_plan("plain"), rigid) > kept(first_plan("plain"), usual) > kept(first_plan("plain"), free)
    assert rigid.total_time > usual.total_time


def test_on_an_unchanged_plant_the_search_goes_on_whatever_a_change_costs():
    poor = kwg.solve(PLANTS["plain"], time_limit=0)
    plans = [kwg.solve(PLANTS["plain"], start=poor, change_cost=cost, **QUICK) for cost in (0, 10_000)]
    assert plans[0].variants == plans[1].variants
    assert plans[0].total_time < poor.total_time


def planned(data, *variants):
    """Each variant is the process of each unit, which makes all of it alone."""
    forecasts = {process["name"]: process["forecast"] for process in data["processes"]}
    grouping = [[{"plans": {name: forecasts[name]}, "units": [unit]} for unit, name in v.items()] for v in variants]
    return kwg.evaluate(kwg.Plant(**data), grouping)


def made_by(plan):
    return [{unit.name: work.process for unit in variant.units for work in unit.work} for variant in plan.variants]


UNRELATED = plant_data([(10, {o: 1}) for o in "abcdef"], dict.fromkeys("abcdef", 1), [1, 1], 100, section_units=1)
IN_TURN = [{"M1": "P6", "M2": "P1"}, {"M1": "P2", "M2": "P5"}, {"M1": "P4", "M2": "P3"}]


def test_variants_keep_their_numbers_when_one_is_no_longer_needed():
    data = copy.deepcopy(UNRELATED)
    data["processes"][0]["forecast"] = data["processes"][5]["forecast"] = 0
    again = kwg.solve(kwg.Plant(**data), start=planned(UNRELATED, *IN_TURN), **QUICK)
    assert made_by(again) == [IN_TURN[2], IN_TURN[1]]


def test_a_better_plan_of_the_evolution_is_matched_to_the_earlier_units_and_variants():
    one_by_one = planned(UNRELATED, *IN_TURN[:2], {"M1": "P4"}, {"M2": "P3"})
    data = copy.deepcopy(UNRELATED)
    for process, forecast in zip(data["processes"], [10, 20, 30, 30, 20, 10], strict=True):
        process["forecast"] = forecast
    again = kwg.solve(kwg.Plant(**data), start=one_by_one, rebalance=False, **QUICK)
    assert made_by(again) == IN_TURN


def test_a_rush_order_goes_first_and_the_other_work_follows_as_it_was():
    data = copy.deepcopy(UNRELATED)
    data["operations"].append({"name": "g", "time": 1})
    data["processes"].append({"name": "P7", "forecast": 1, "routing": {"g": 1}})
    plant = kwg.Plant(**with_orders(data, P7=[(1, 101)]))
    again = kwg.solve(plant, start=planned(UNRELATED, *IN_TURN), **QUICK)
    assert again.lateness == 0
    assert made_by(again)[1:] == IN_TURN


def test_a_shorter_plan_pays_for_changes_even_while_an_order_is_late():
    data = with_orders(
        plant_data([(1, {"a": 1}), (50, {"b": 1}), (50, {"c": 1})], dict.fromkeys("abc", 1), [2, 2], 0), P1=[(1, 0)]
    )
    first = planned(data, {"M1": "P1"}, {"M1": "P2", "M2": "P3"})
    again = kwg.solve(with_forecast(kwg.Plant(**data), 1, lambda _: 150), start=first, **QUICK)
    assert (again.lateness, again.total_time) == (1, 101)


def test_when_a_machine_breaks_down_the_others_keep_what_they_have():
    data = plant_data([(10, {o: 1}) for o in "abc"], dict.fromkeys("abc", 1), [2, 2, 2], 100)
    sections = [{"plans": {f"P{4 - j}": 10}, "units": [f"M{j}"]} for j in (1, 2, 3)]
    first = kwg.evaluate(kwg.Plant(**data), [sections])
    again = kwg.solve(kwg.Plant(**data | {"units": data["units"][1:]}), start=first, **QUICK)
    assert lines(again).keys() > {(1, "M2", "b", "P2"), (1, "M3", "a", "P1")}
    assert (len(lines(again)), again.total_time) == (4, 115)


def test_work_stays_where_a_table_has_numbered_its_operation_anew():
    data = copy.deepcopy(UNRELATED)
    data["operations"] = [it | {"name": f"{it['name']} #2", "label": it["name"]} for it in data["operations"]]
    for process in data["processes"]:
        process["routing"] = {f"{name} #2": 1 for name in process["routing"]}
    assert made_by(kwg.solve(kwg.Plant(**data), start=planned(UNRELATED, *IN_TURN), **QUICK)) == IN_TURN
    assert made_by(kwg.solve(kwg.Plant(**UNRELATED), start=planned(data, *IN_TURN), **QUICK)) == IN_TURN


def test_variants_that_are_done_are_not_started_from():
    first = planned(UNRELATED, *IN_TURN)
    again = kwg.solve(kwg.remaining(kwg.Plant(**UNRELATED), first, 1), start=first, **QUICK)
    assert made_by(again) == IN_TURN[1:]


@pytest.mark.filterwarnings("ignore:none of the earlier plan's work")
@settings(max_examples=40)
@given(plants() | shops() | timed_plants(), st.randoms(use_true_random=False))
def test_any_change_gets_a_valid_plan(data, rng):
    first = kwg.solve(kwg.Plant(**data), time_limit=0)
    changed = copy.deepcopy(data)
    for process in changed["processes"]:
        process["forecast"] = rng.choice([0, 3, process["forecast"], process["forecast"] + 1])
    rng.choice(changed["units"]).update(slots=rng.randint(1, 4), ready=[], tools=[])
    changed = json.loads(json.dumps(changed).replace('"M1"', rng.choice(['"M1"', '"M1"', '"New"'])))
    if plant := accepted(kwg.Plant, dated(changed, 1, 100) if rng.random() < 0.5 else changed):
        kwg.check(plant, kwg.solve(plant, start=first, **QUICK))


def test_what_cannot_be_kept_or_has_no_effect_is_said():
    other = kwg.Plant(**plant_data([(5, {"x": 1})], {"x": 1}, [1]))
    with pytest.warns(kwg.KwgWarning, match="none of the earlier plan's work can be kept"):
        kwg.solve(other, start=first_plan("plain"), **QUICK)
    with pytest.warns(kwg.KwgWarning, match="change_cost has no effect without a plan to start from"):
        kwg.solve(other, change_cost=1, **QUICK)


def test_the_command_prints_what_changed_and_sees_a_change_that_leaves_the_plan_valid(here):
    (here / "first").mkdir()
    write_json("first/plant.json", UNRELATED)
    (here / "first/plan.json").write_text(planned(UNRELATED, *IN_TURN).to_json())
    data = copy.deepcopy(UNRELATED)
    data["processes"][1]["forecast"] = 8
    quick = ["--start", "first", "--generations", 0, "--effort", 50, "--jobs", 1]
    printed = " ".join(run("solve", write_json("fewer.json", data), *quick).stdout.split())
    assert "6 of 6 lines of work stay, 1 of them with another quantity; 0 dropped, 0 added" in printed
    assert "Variant Machine Product Operation Before Now 2 M1 P2 b 10 8" in printed

    roomier = UNRELATED | {"units": [unit | {"slots": 3} for unit in UNRELATED["units"]]}
    assert "6 of 6 lines" in run("solve", write_json("roomier.json", roomier), *quick, "--change-cost", 9000).stdout

    printed = run("solve", "first/plant.json", *quick, "--done", 1).stdout
    assert "with 1 of its 3 variants done" in printed
    assert "4 of 4 lines of work stay" in printed
    assert "Variants 1 to 2 were 2 to 3." in printed
