"""Builders and strategies for plants and sections whose units differ, or whose operations share tools."""

import random

from hypothesis import assume
from hypothesis import strategies as st
from support import ROOT, plant_data, plants, sections

import kwg

SHOP = ROOT / "kwg" / "examples" / "shop.toml"
SHOP_SECTION = ROOT / "kwg" / "examples" / "shop-section.toml"
FACTORS = [1, 1, 1.25, 2, 0.5, 3]


def with_keys(data, **keys):
    """By operation, its further keys."""
    return data | {"operations": [operation | keys.get(operation["name"], {}) for operation in data["operations"]]}


def shop_of(processes, operations, slots, changeover=10, **limits):
    """As `plant_of`, but an operation is its keys, with the time 1 unless they have one."""
    return kwg.Plant(
        **with_keys(plant_data(processes, dict.fromkeys(operations, 1), slots, changeover, **limits), **operations)
    )


def section_data(operations, slots):
    """From (time, quantity, keys). Operations are named a, b, ... and units M1, M2, ..."""
    return {
        "units": [{"name": f"M{j + 1}", "slots": count} for j, count in enumerate(slots)],
        "operations": [
            {"name": chr(97 + o), "time": t, "quantity": q, **keys} for o, (t, q, keys) in enumerate(operations)
        ],
    }


def shop_section(operations, slots):
    return kwg.Section(**section_data(operations, slots))


def random_keys(rng, units, tools="xyzw"):
    names, keys = [f"M{j + 1}" for j in range(units)], {}
    if rng.random() < 0.7:
        able = rng.sample(names, rng.randint(1, units) if rng.random() < 0.6 else units)
        keys["units"] = {name: rng.choice(FACTORS) for name in able} if rng.random() < 0.6 else able
    if rng.random() < 0.6:
        keys["tools"] = rng.sample(tools, rng.choice([0, 1, 1, 2, 2]))
    return keys


def tiny_shop(seed):
    """A random plant's data, small enough for brute force. It may be infeasible."""
    rng = random.Random(seed)
    slots = [rng.randint(1, 3) for _ in range(rng.randint(2, 3))]
    routings = [
        {o: rng.choice([1, 1, 2, {"time": rng.randint(0, 9)}]) for o in rng.sample("abcd", rng.randint(1, 3 - p % 2))}
        for p in range(rng.randint(2, 3))
    ]
    limits = {"section_units": rng.choice([None, None, 1, 2]), "section_processes": rng.choice([None, None, 1, 2])}
    processes, times = [(rng.randint(1, 2), routing) for routing in routings], {o: rng.randint(1, 9) for o in "abcd"}
    data = plant_data(processes, times, slots, rng.choice([0, 2, 20]), **limits)
    return with_keys(data, **{o: random_keys(rng, len(slots)) for o in "abcd"})


def tiny_shop_section(seed):
    rng = random.Random(seed)
    slots = [rng.randint(1, 3) for _ in range(rng.randint(2, 3))]
    operations = [
        (rng.randint(0, 9), rng.randint(1, 4), random_keys(rng, len(slots))) for _ in range(rng.randint(1, 4))
    ]
    return section_data(operations, slots)


def accepted(kind, data):
    """None if it is refused as infeasible."""
    try:
        return kind(**data)
    except kwg.InputError as error:
        assert "can do" in str(error) or "can hold" in str(error) or "fit" in str(error)
        return None


@st.composite
def shops(draw):
    """Any of `plants` with keys, less the processes that then fit no section."""
    data, rng = draw(plants()), random.Random(draw(st.integers(0, 10**6)))
    data = with_keys(data, **{o["name"]: random_keys(rng, len(data["units"]), "uvwxyz") for o in data["operations"]})
    fitting = [process for process in data["processes"] if accepted(kwg.Plant, data | {"processes": [process]})]
    return data | {"processes": fitting}


@st.composite
def shop_sections(draw):
    (operations, slots), rng = draw(sections()), random.Random(draw(st.integers(0, 10**6)))
    data = section_data(
        [(*pair, random_keys(rng, len(slots), "uvwxyz")) for pair in operations], [n + 1 for n in slots]
    )
    assume(accepted(kwg.Section, data))
    return data
