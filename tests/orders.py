"""Builders for plants whose orders have dates."""

import random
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


def rush_plant():
    """One unit with one slot. P2 takes 480 and is due at 480; P1 takes 480 and is due at 960."""
    data = plant_data([(120, {"a": 1}), (60, {"b": 1})], {"a": 4, "b": 8}, [1], 30)
    return kwg.Plant(**with_orders(data, P1=[(120, 960)], P2=[(60, 480)]))
