"""Slow and plain answers that share no code with the product."""

import itertools
import json
import math
from collections import Counter
from fractions import Fraction
from functools import cache


def splits(total, parts):
    for cuts in itertools.combinations_with_replacement(range(total + 1), parts - 1):
        yield [b - a for a, b in zip((0, *cuts), (*cuts, total), strict=True)]


@cache
def least_load(operations, slots):
    """Over every loading of (time, quantity) pairs; infinite if there is none."""
    states = {tuple((0, 0) for _ in slots)}
    for time, quantity in operations:
        grown = (
            tuple((load + time * n, used + (n > 0)) for (load, used), n in zip(state, split, strict=True))
            for state in states
            for split in splits(quantity, len(slots))
        )
        states = {state for state in grown if all(used <= most for (_, used), most in zip(state, slots, strict=True))}
    return min((max(load for load, _ in state) for state in states), default=math.inf)


def exact(number):
    return Fraction(str(number)) if isinstance(number, float) else number


def factor_of(operation, unit):
    """0 if the unit cannot do it."""
    able = operation.get("units")
    return 1 if able is None else exact(able.get(unit, 0)) if isinstance(able, dict) else int(unit in able)


def tools_of(operation):
    return frozenset(operation["tools"] if "tools" in operation else [("own", operation["name"])])


@cache
def least_shop_load(jobs, slots):
    """The same for (time, quantity, factors by unit, tools)."""
    states = {tuple((0, frozenset()) for _ in slots)}
    for time, quantity, factors, tools in jobs:
        ways = [split for split in splits(quantity, len(slots)) if all(map(lambda f, n: f or not n, factors, split))]
        grown = (
            tuple(
                (load + time * factor * n, held | tools if n else held)
                for (load, held), factor, n in zip(state, factors, split, strict=True)
            )
            for state in states
            for split in ways
        )
        states = {s for s in grown if all(len(held) <= most for (_, held), most in zip(s, slots, strict=True))}
    return min((max(load for load, _ in state) for state in states), default=math.inf)


def least_load_of(demands, units):
    """Of (operation, time, quantity) on these units, all as in a file."""
    jobs = tuple(
        (exact(time), quantity, tuple(factor_of(o, unit["name"]) for unit in units), tools_of(o))
        for o, time, quantity in demands
    )
    return least_shop_load(jobs, tuple(unit["slots"] for unit in units))


def least_total(data):
    """Over every plan; infinite if there is none."""
    operations = {operation["name"]: operation for operation in data["operations"]}
    processes, limits = data["processes"], data["limits"]

    def parts(pieces):
        return (part for part in itertools.product(*(range(n + 1) for n in pieces)) if any(part))

    def without(pieces, part):
        return tuple(n - m for n, m in zip(pieces, part, strict=True))

    @cache
    def load(part, group):
        if sum(map(bool, part)) > (limits.get("section_processes") or math.inf):
            return math.inf
        needed = Counter()
        for pieces, process in zip(part, processes, strict=True):
            for o, step in process["routing"].items():
                step = {"count": 1, "time": operations[o]["time"]} | (
                    step if isinstance(step, dict) else {"count": step}
                )
                needed[o, step["time"]] += pieces * step["count"]
        demands = [(operations[o], time, n) for (o, time), n in sorted(needed.items()) if n]
        return least_load_of(demands, [data["units"][j] for j in group])

    @cache
    def duration(pieces, units):
        sizes = range(1, (limits.get("section_units") or len(units)) + 1)
        groups = [group for size in sizes for group in itertools.combinations(units, size)]
        options = (
            max(load(part, group), duration(without(pieces, part), tuple(j for j in units if j not in group)))
            for part in parts(pieces)
            for group in groups
        )
        return min(options, default=math.inf) if any(pieces) else 0

    @cache
    def total(pieces):
        units = tuple(range(len(data["units"])))
        return min(
            (exact(data["changeover"]) + duration(p, units) + total(without(pieces, p)) for p in parts(pieces)),
            default=0,
        )

    return total(tuple(process["forecast"] for process in processes))


def lpt_split_by_the_book(operations, slots):
    """docs/model.md, line by line. By unit, the executions of each operation's index."""
    held = [Counter() for _ in slots]

    def load(j):
        return sum(operations[o][0] * n for o, n in held[j].items())

    def move(top, x):
        gap = load(top) - load(x)
        loads = {
            o: operations[o][0] * held[top][o] for o in sorted(held[top]) if o in held[x] or len(held[x]) < slots[x]
        }
        for o in sorted((o for o in loads if 2 * loads[o] == gap), key=lambda o: o not in held[x]):
            return o, held[top][o]
        for o in sorted((o for o in loads if 2 * loads[o] > gap), key=lambda o: -loads[o]):
            z = math.floor(Fraction(gap, 2) / operations[o][0]) + 1
            if z := z - (z * operations[o][0] >= gap):
                return o, z
        for o in sorted((o for o in loads if 2 * loads[o] < gap), key=lambda o: -loads[o]):
            return o, held[top][o]
        return None

    units = range(len(slots))
    for o in sorted(range(len(operations)), key=lambda o: -math.prod(operations[o])):
        held[min((j for j in units if len(held[j]) < slots[j]), key=load)][o] = operations[o][1]
    while True:
        top = max(units, key=load)
        shortest = min((operations[o][0] for o in held[top]), default=0)
        near = [j for j in units if held[j].keys() & held[top].keys() or len(held[j]) < slots[j]]
        for x in sorted((j for j in near if j != top and load(j) + shortest < load(top)), key=load):
            if found := move(top, x):
                held[top] -= Counter({found[0]: found[1]})
                held[x][found[0]] += found[1]
                break
        else:
            return [dict(unit) for unit in held]


def total_by_the_rules(plant_json, plan_json):
    """Asserts that a plan's text is valid for a plant's text, in exact fractions."""
    plant, plan = (json.loads(text, parse_float=Fraction) for text in (plant_json, plan_json))
    usual = {operation["name"]: operation["time"] for operation in plant["operations"]}
    steps = {
        (p["name"], o): (s["count"], s.get("time", usual[o]))
        for p in plant["processes"]
        for o, s in p["routing"].items()
    }
    made, operations = Counter(), {operation["name"]: operation for operation in plant["operations"]}
    for variant in plan["variants"]:
        free = {unit["name"]: unit["slots"] for unit in plant["units"]}
        for section in variant["sections"]:
            assert len(section["units"]) <= plant["limits"].get("section_units", math.inf)
            assert 0 < len(section["plans"]) <= plant["limits"].get("section_processes", math.inf)
            made.update(section["plans"])
            due = Counter({key: section["plans"].get(key[0], 0) * count for key, (count, _) in steps.items()})
            for unit in section["units"]:
                held = {work["operation"]: operations[work["operation"]] for work in unit["work"]}
                factors = {name: factor_of(operation, unit["name"]) for name, operation in held.items()}
                assert all(factors.values())
                assert len(set().union(*map(tools_of, held.values()))) <= free.pop(unit["name"])
                assert all(work["quantity"] > 0 for work in unit["work"])
                due.subtract({(work["process"], work["operation"]): work["quantity"] for work in unit["work"]})
                assert unit["load"] == sum(
                    w["quantity"] * steps[w["process"], w["operation"]][1] * factors[w["operation"]]
                    for w in unit["work"]
                )
            assert not any(due.values())
            assert section["load"] == max(unit["load"] for unit in section["units"])
        assert variant["duration"] == max(section["load"] for section in variant["sections"])
    assert made == Counter({process["name"]: process["forecast"] for process in plant["processes"]})
    assert (
        plan["lower_bound"] <= plan["total_time"] == sum(plant["changeover"] + v["duration"] for v in plan["variants"])
    )
    return plan["total_time"]


def fitting_groups(routings, slots, most_processes=math.inf):
    """Every set of processes whose operations fit so many slots, with those operations."""
    for size in range(1, int(min(len(routings), most_processes)) + 1):
        for group in itertools.combinations(range(len(routings)), size):
            if len(operations := set().union(*(routings[process] for process in group))) <= slots:
                yield group, operations


def fewest_groups(routings, slots):
    """The optimum of the job grouping problem."""
    masks = [sum(1 << process for process in group) for group, _ in fitting_groups(routings, slots)]
    reached, count = {0}, 0
    while (1 << len(routings)) - 1 not in reached:
        reached, count = {made | mask for made in reached for mask in masks if mask & ~made & (made + 1)}, count + 1
    return count
