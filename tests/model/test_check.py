import pytest
from support import plant_of, section_of

import kwg
from kwg.model.check import check_balance

PLANT = {"processes": [(4, {"a": 1, "b": 1}), (1, {"a": {"time": 5}})], "times": {"a": 2, "b": 1}, "slots": [2, 1]}


def work(operation, process, quantity):
    return {"operation": operation, "process": process, "quantity": quantity}


def worked_plan():
    units = [
        {"name": "M1", "load": 9, "work": [work("a", "P2", 1), work("b", "P1", 4)]},
        {"name": "M2", "load": 8, "work": [work("a", "P1", 4)]},
    ]
    section = {"load": 9, "plans": {"P1": 4, "P2": 1}, "units": units}
    return {"total_time": 19, "lower_bound": 19, "variants": [{"duration": 9, "sections": [section]}]}


@pytest.mark.parametrize(
    ("part", "change", "words"),
    [
        ("plan", {"total_time": 20}, "the total time is given as 20, but it is 19"),
        ("plan", {"lower_bound": 19.5}, "lower bound is above"),
        ("plan", {"variants": []}, "0 of 'P1' are made"),
        ("variant", {"duration": 8}, "variant 1: the duration"),
        ("variant", {"sections": []}, "has no section"),
        ("section", {"load": 9.01}, "section 1: the load"),
        ("section", {"plans": {"P1": 5, "P2": 1}}, "1 too few executions"),
        ("section", {"plans": {"P1": 4}}, "1 too many executions"),
        ("section", {"plans": {"P9": 4}}, "no process 'P9'"),
        ("unit", {"name": "M2"}, "used 2 times"),
        ("unit", {"name": "M9"}, "no unit 'M9'"),
        ("unit", {"load": 6}, "unit 'M1': the load"),
    ],
)
def test_a_broken_rule_is_found(part, change, words):
    plan = worked_plan()
    kwg.check(plant_of(**PLANT), kwg.Plan(**plan))
    section = plan["variants"][0]["sections"][0]
    {"plan": plan, "variant": plan["variants"][0], "section": section, "unit": section["units"][0]}[part].update(change)
    with pytest.raises(kwg.CheckError, match=words):
        kwg.check(plant_of(**PLANT), kwg.Plan(**plan))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"slots": [1, 2]}, "do not fit 1 slots"),
        ({"section_units": 1}, "section_units"),
        ({"section_processes": 1}, "section_processes"),
    ],
)
def test_the_limits_of_the_plant_are_enforced(change, words):
    with pytest.raises(kwg.CheckError, match=words):
        kwg.check(plant_of(**PLANT | change), kwg.Plan(**worked_plan()))


@pytest.mark.parametrize(
    ("operations", "slots"), [([(1, 5), (1, 2)], [2, 1]), ([(2, 4), (1, 2)], [2, 1]), ([(1, 4), (1, 2)], [1, 2])]
)
def test_a_balance_does_not_pass_for_another_section(operations, slots):
    balance = kwg.balance(section_of([(1, 4), (1, 2)], [2, 1]))
    check_balance(section_of([(1, 4), (1, 2)], [2, 1]), balance)
    with pytest.raises(kwg.CheckError):
        check_balance(section_of(operations, slots), balance)
