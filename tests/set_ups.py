"""Builders and strategies for plants and sections whose set-ups take time."""

import json
import random

from hypothesis import strategies as st
from shops import accepted, random_keys, shop_sections, shops, with_keys
from support import plant_data, plants
from truths import factor_of, held_by, slots_taken, total_by_the_rules

import kwg


def timed(data, rng):
    """Gives a plant's or a section's data random set-up times, and a set-up for today that fits."""
    data = with_keys(data, **{o["name"]: {"set_up_time": rng.choice([0, 3, 5, 12])} for o in data["operations"]})
    named = sorted({tool for operation in data["operations"] for tool in operation.get("tools", ())})
    data["tool_set_up_time"] = rng.choice([0, 2, 4])
    data["tools"] = [{"name": tool, "set_up_time": rng.choice([0, 1, 7])} for tool in named if rng.random() < 0.3]
    operations = {operation["name"]: operation for operation in data["operations"]}
    units = []
    for unit in data["units"]:
        able = [name for name, operation in operations.items() if factor_of(operation, unit["name"])]
        today = {
            "ready": [name for name in able if rng.random() < 0.2],
            "tools": [t for t in named if rng.random() < 0.2],
        }
        fits = slots_taken(data, held_by(today, operations)[1]) <= unit["slots"]
        units.append(unit | today if fits else unit)
    return data | {"units": units}


def with_times(plant):
    return kwg.Plant(**timed(json.loads(plant.to_json()), random.Random(1)))


def tiny_plant(seed):
    """A random plant's data, small enough for brute force. It may be infeasible."""
    rng = random.Random(seed)
    slots = [rng.randint(1, 2) for _ in range(rng.choice([1, 2, 2, 2]))]
    processes = [(rng.randint(1, 2), dict.fromkeys(rng.sample("abc", rng.randint(1, 2)), 1)) for _ in range(3)]
    data = plant_data(processes, {o: rng.randint(1, 9) for o in "abc"}, slots, rng.choice([0, 0, 2, 10]))
    keys = {o: random_keys(rng, len(slots), "xy") for o in "abc" if seed % 2}
    return timed(with_keys(data, **keys), rng)


def tiny_plants(seeds):
    made = ((data, accepted(kwg.Plant, data)) for data in map(tiny_plant, seeds))
    return [(data, plant) for data, plant in made if plant and plant.has_set_up_times]


def plant_with(processes, operations, units, changeover=0, **keys):
    """An operation is its keys, with the time 1 unless they have one. A unit is its slots, or its keys."""
    units = [unit if isinstance(unit, dict) else {"slots": unit} for unit in units]
    data = plant_data(processes, dict.fromkeys(operations, 1), [unit["slots"] for unit in units], changeover)
    data["units"] = [named | unit for named, unit in zip(data["units"], units, strict=True)]
    return kwg.Plant(**with_keys(data, **operations) | keys)


def jobs(tools, slots, **keys):
    """The job sequencing and tool switching problem. Each job is the names of its tools."""
    operations = {f"o{j}": {"time": 0, "tools": list(needed)} for j, needed in enumerate(tools)}
    return plant_with([(1, {name: 1}) for name in operations], operations, [slots], **{"tool_set_up_time": 1} | keys)


def checked_total(plant, plan):
    assert json.loads(plan.to_json())["variants"]
    return total_by_the_rules(plant.to_json(), plan.to_json())


@st.composite
def timed_plants(draw):
    return timed(draw(plants() | shops()), random.Random(draw(st.integers(0, 10**6))))


@st.composite
def timed_sections(draw):
    return timed(draw(shop_sections()), random.Random(draw(st.integers(0, 10**6))))
