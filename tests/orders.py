"""Builders for plants whose orders have dates."""

import random
from collections import Counter
from itertools import pairwise

from support import plant_data

import kwg


def with_orders(data, **orders):
    """Each process that is named gets these (quantity, due) pairs."""
    listed = {name: [{"quantity": n, "due": due} for n, due in pairs] for name, pairs in orders.items()}
    processes = [p | {"orders": listed[p["name"]]} if p["name"] in listed else p for p in data["processes"]]
    return data | {"processes": processes}


def dated(data, seed, horizon):
    """Gives most processes of a plant's data a few random orders."""
    rng = random.Random(seed)
    orders = {}
    for process in data["processes"]:
        ends = sorted({rng.randint(0, process["forecast"]) for _ in range(2)} | {0, process["forecast"]})
        quantities = [after - before for before, after in pairwise(ends)]
        orders[process["name"]] = [(n, rng.randint(0, horizon)) for n in quantities if rng.random() < 0.8]
    return with_orders(data, **orders)


def plan_in_turn(plant, *variants):
    """The plan of a plant without set-up times in which M1 alone makes these pieces, by process, in each variant."""
    made, ends, written = Counter(), [], []
    for plans in variants:
        steps = [(p, o, n * count, time) for p, n in plans.items() for o, (count, time) in plant.steps[p].items()]
        load = sum(n * time for _, _, n, time in steps)
        unit = {
            "name": "M1",
            "load": load,
            "work": [{"process": p, "operation": o, "quantity": n} for p, o, n, _ in steps],
        }
        written.append({"duration": load, "sections": [{"load": load, "plans": plans, "units": [unit]}]})
        made += plans
        ends.append((made.copy(), sum(plant.changeover + variant["duration"] for variant in written)))
    late = [
        max(0, next(end for by, end in ends if by[process.name] >= wanted) - order.due)
        for process in plant.processes
        for order, wanted in process.served()
        if hasattr(order, "due")
    ]
    return kwg.Plan(total_time=ends[-1][1], lower_bound=0, lateness=sum(late) if late else None, variants=written)


def rush_plant():
    """One unit with one slot. P2 takes 480 and is due at 480; P1 takes 480 and is due at 960."""
    data = plant_data([(120, {"a": 1}), (60, {"b": 1})], {"a": 4, "b": 8}, [1], 30)
    return kwg.Plant(**with_orders(data, P1=[(120, 960)], P2=[(60, 480)]))
