"""What is left once variants are done: pieces and time come off, and never twice."""

from collections import Counter

import pytest
from orders import plan_in_turn
from set_ups import plant_with
from support import generated, plant_data

import kwg
from kwg.model.remaining import remaining_with_notes, variants_to_come

DATA = plant_data([(0, {"a": 1}), (0, {"b": 1}), (0, {"c": 1})], {"a": 1, "b": 2, "c": 1}, [2], 10)
DUES = {"A": 200, "B": 900, "C": 100, "D": 1000, "E": 2000, "rush": 300}
OWNERS = {"A": "P1", "B": "P1", "C": "P2", "D": "P2", "E": "P3", "rush": "P1"}
ORIGINAL = {"A": 100, "B": 50, "C": 20, "D": 45, "E": 70}
AFTER_ONE = {"B": 30, "D": 40, "E": 70}
AFTER_TWO = {"D": 15, "E": 70}


def export(quantities, sooner=0, **keys):
    """A plant with these orders."""
    processes = []
    for process in DATA["processes"]:
        own = [name for name in quantities if OWNERS[name] == process["name"]]
        orders = [{"name": name, "quantity": quantities[name], "due": max(0, DUES[name] - sooner)} for name in own]
        processes.append(process | {"forecast": sum(quantities[name] for name in own), "orders": orders or None})
    return kwg.Plant(**DATA | {"processes": processes} | keys)


def calendar(day=4):
    return {"begin": f"2027-01-{day:02}", "day_length": 100}


def open_orders(plant):
    orders = {order.name: order.quantity for process in plant.processes for order in process.orders or ()}
    assert sum(orders.values()) == sum(process.forecast for process in plant.processes)
    return orders


def due_of_e(plant):
    return plant.processes[2].orders[0].due


# The first variants take 180 and 90 with their changeovers.
FIRST = export(ORIGINAL)
PLAN = plan_in_turn(FIRST, {"P1": 120, "P2": 25}, {"P1": 30, "P2": 25}, {"P2": 15, "P3": 70})
SECOND = kwg.remaining(FIRST, PLAN, 1)
NEXT = plan_in_turn(SECOND, {"P1": 30, "P2": 25}, {"P2": 15, "P3": 70})


def test_pieces_come_off_the_earliest_orders_and_the_clock_goes_on():
    plant = export(ORIGINAL, calendar=calendar())
    left, notes = remaining_with_notes(plant, PLAN, 1, plant, None)
    assert left.processes == export(AFTER_ONE, 180).processes
    assert (left.calendar.elapsed, left.units[0].ready) == (180, ("a", "b"))
    assert "2 orders complete: A of 'P1' and C of 'P2'" in notes
    assert kwg.Plant.from_dict(left.to_dict()) == left
    assert (variants_to_come(left, PLAN), variants_to_come(left, NEXT)) == (PLAN.variants[1:], NEXT.variants)


def test_an_overdue_order_is_due_at_0_and_keeps_its_date():
    data = DATA | {"processes": [{"name": "P1", "forecast": 9, "routing": {"a": 1}}]}
    data["processes"][0] |= {"orders": [{"quantity": 5, "due": 3, "date": "2027-01-04"}]}
    plant = kwg.Plant(**data)
    (process,) = kwg.remaining(plant, plan_in_turn(plant, {"P1": 2}, {"P1": 7}), 1).processes
    assert (process.forecast, process.orders[0].to_dict()) == (7, {"quantity": 3, "due": 0, "date": "2027-01-04"})


def test_the_plant_that_is_left_loses_only_further_variants():
    assert kwg.remaining(SECOND, PLAN, 1) == SECOND
    assert kwg.remaining(SECOND, PLAN, 2, planned=FIRST) == kwg.remaining(FIRST, PLAN, 2)
    with pytest.raises(kwg.InputError, match="other variants than these have come off the plant, or more"):
        kwg.remaining(kwg.remaining(FIRST, PLAN, 2), PLAN, 1, planned=FIRST)


@pytest.mark.parametrize(
    ("brought", "left"),
    [
        (AFTER_ONE, AFTER_ONE),
        ({"B": 50, "D": 45, "E": 70}, AFTER_ONE),  # it lacks the complete orders
        (ORIGINAL | {"B": 48}, AFTER_ONE | {"B": 28}),
        (AFTER_ONE | {"B": 28}, AFTER_ONE | {"B": 28}),
        (ORIGINAL | {"rush": 5}, AFTER_ONE | {"B": 35}),
        (AFTER_ONE | {"rush": 120}, AFTER_ONE | {"rush": 120}),  # as many as were made
        ({"A": 100, "C": 20, "D": 45}, {"D": 40}),  # more is made than is wanted
        ({"A": 100, "B": 50, "E": 70}, {"B": 30, "E": 70}),
    ],
)
def test_a_fresh_export_shows_what_is_off_it(brought, left):
    result = kwg.remaining(export(brought), PLAN, 1, planned=FIRST)
    assert (open_orders(result), result.done[0].pieces) == (left, {"P1": 120, "P2": 25})


def test_a_cancelled_order_is_not_taken_for_pieces_that_are_off():
    plant = export({"A": 50, "B": 50})
    plan = plan_in_turn(plant, {"P1": 50}, {"P1": 50})
    assert open_orders(kwg.remaining(export({"A": 50}), plan, 1, planned=plant)) == {}


@pytest.mark.parametrize(
    "brought",
    [
        FIRST,
        SECOND,
        export(AFTER_ONE),
        export(AFTER_ONE, 180),
        export({"B": 50, "D": 45, "E": 70}),
        export({"D": 45, "E": 70}),
        export(AFTER_TWO, 270),
    ],
)
def test_in_the_second_week_both_plans_come_off_once(brought):
    left = kwg.remaining(brought, NEXT, 1, planned=SECOND)
    assert (open_orders(left), due_of_e(left), len(left.done)) == (AFTER_TWO, 2000 - 270, 2)


def test_with_no_further_variant_done_the_original_loses_what_the_plans_plant_did():
    assert kwg.remaining(FIRST, NEXT, 0, planned=SECOND) == SECOND
    assert kwg.remaining(FIRST, PLAN, 0) == FIRST


@pytest.mark.parametrize(
    ("brought", "cause"),
    [
        ({"A": 100, "B": 50, "D": 40}, "seem to be off 'P2' already, but not alike"),
        ({"A": 100, "B": 50, "D": 41}, "seem to be off 'P2' already"),  # all but one piece is booked
        ({"B": 149, "D": 41}, "the quantity of 'P1' and 'P2' has changed, and nothing shows"),
    ],
)
def test_where_the_quantities_have_two_meanings_it_asks(brought, cause):
    plant = export(brought)
    wanted = plant.processes[0].forecast
    with pytest.raises(kwg.InputError, match=f"{cause}.* {wanted} of 'P1', give --net.* leaves {wanted - 120} of it"):
        kwg.remaining(plant, PLAN, 1, planned=FIRST)
    for net, off in ((True, 0), (False, 120)):
        assert kwg.remaining(plant, PLAN, 1, planned=FIRST, net=net).processes[0].forecast == wanted - off


def test_the_same_quantity_again_beside_a_process_that_is_gone_may_be_a_new_one():
    plant = kwg.Plant(**plant_data([(5, {"a": 1}), (7, {"b": 1})], {"a": 1, "b": 1}, [2]))
    again = plant.model_copy(update={"processes": plant.processes[:1]})
    with pytest.raises(kwg.InputError, match="seem to be off 'P2' already"):
        kwg.remaining(again, plan_in_turn(plant, {"P1": 5, "P2": 7}), 1, planned=plant)


def test_a_later_first_day_moves_the_clock_in_place_of_the_variants():
    first = export(ORIGINAL, calendar=calendar())
    wednesday = export(ORIGINAL, 200, calendar=calendar(6))
    second = kwg.remaining(wednesday, PLAN, 1, planned=first)
    assert (due_of_e(second), second.calendar.elapsed) == (1800, None)
    plan = plan_in_turn(second, {"P1": 30, "P2": 25}, {"P2": 15, "P3": 70})
    for brought, elapsed in ((wednesday, 90), (second, 90), (first, 290)):
        third = kwg.remaining(brought, plan, 1, planned=second)
        assert (open_orders(third), due_of_e(third), third.calendar.elapsed) == (AFTER_TWO, 1710, elapsed)


@pytest.mark.parametrize(
    ("change", "elapsed"),
    [({"day_length": 200}, 280), ({"day_length": 50}, 100), ({"days": ["Tue", "Wed"]}, 80), ({"days": ["Mon"]}, 100)],
)
def test_another_calendar_goes_on_from_the_day_on_which_the_variants_ended(change, elapsed):
    """They ended after 80 of Tuesday's work."""
    first = export(ORIGINAL, calendar=calendar())
    changed = export(ORIGINAL, calendar=calendar() | change)
    assert kwg.remaining(changed, PLAN, 1, planned=first).calendar.elapsed == elapsed


def test_units_keep_what_the_changed_plant_still_knows_and_has_room_for():
    operations = {"a": {"tools": ["x"]}, "b": {"tools": ["y"]}, "c": {"tools": ["z"]}}
    processes = [(2, {"a": 1}), (2, {"b": 1}), (2, {"c": 1})]
    plant = plant_with(processes, operations, [3, {"slots": 1, "ready": ["c"]}])
    plan = plan_in_turn(plant, {"P1": 2}, {"P2": 2}, {"P3": 2})

    def set_ups(operations, units):
        left = kwg.remaining(plant_with(processes, operations, units), plan, 2, planned=plant)
        return [(unit.ready, unit.tools) for unit in left.units]

    assert set_ups(operations, [3, 1, {"slots": 1, "ready": ["a"]}]) == [
        (("a", "b"), None),
        (("c",), None),
        (("a",), None),
    ]
    assert set_ups(operations, [1]) == [(("a",), None)]
    assert set_ups(operations | {"a": {"tools": ["x"], "units": ["M2"]}}, [3, 1])[0] == (("b",), ("x",))
    assert set_ups(operations | {"a": {"tools": ["w"]}}, [3]) == [(("b",), None)]


def test_the_rest_of_a_plan_takes_no_longer_from_the_set_ups_that_are_left():
    tried = 0
    for seed in range(2):
        keys = {"slots": 5, "tools": 14, "set_up_share": 0.01, "tool_set_up_share": 0.01, "running": True}
        plant = generated(processes=8, operations=12, steps=2, units=2, seed=seed, **keys)
        plan = kwg.solve(plant, time_limit=0, seed=1, jobs=1)
        for done in range(1, len(plan.variants)):
            left = kwg.remaining(plant, plan, done)
            rest = sum((Counter(s.plans) for variant in plan.variants[done:] for s in variant.sections), Counter())
            assert {p.name: p.forecast for p in left.processes if p.forecast} == rest
            rules = left.set_up_rules
            for unit in plan.variants[done].units:
                needed = rules.set_up(unit.set_up.union(unit.ready or ()), unit.tools or ())
                assert rules.ticks(left.clock, rules.today()[unit.name], needed) <= (unit.set_up_time or 0)
                tried += 1
    assert tried > 5


@pytest.mark.parametrize(
    ("plant", "done", "message"),
    [
        (FIRST, 4, "the plan has 3 variants, so 4 cannot be done; give a number from 0 to 3"),
        (FIRST, -1, "-1 cannot be done"),
        (FIRST, "1", "'1' cannot be done"),
        (export(AFTER_ONE), 1, "the plant that the plan was made for is needed"),
    ],
)
def test_refusals(plant, done, message):
    with pytest.raises(kwg.InputError, match=message):
        kwg.remaining(plant, PLAN, done)
