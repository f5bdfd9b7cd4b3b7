"""Slow and plain answers that share no code with the product."""

import itertools
import json
import math
from collections import Counter
from fractions import Fraction
from functools import cache, partial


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


def parts(pieces):
    return (part for part in itertools.product(*(range(n + 1) for n in pieces)) if any(part))


def without(pieces, part):
    return tuple(n - m for n, m in zip(pieces, part, strict=True))


def least_times(data):
    """A function from the pieces of each process to the time of the best variant that makes them."""
    operations = {operation["name"]: operation for operation in data["operations"]}
    processes, limits = data["processes"], data["limits"]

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

    return lambda pieces: exact(data["changeover"]) + duration(pieces, tuple(range(len(data["units"]))))


def least_total(data):
    """Over every plan; infinite if there is none."""
    time_of = least_times(data)

    @cache
    def total(pieces):
        return min((time_of(part) + total(without(pieces, part)) for part in parts(pieces)), default=0)

    return total(tuple(process["forecast"] for process in data["processes"]))


def least_lateness_and_total(data):
    """Over every plan, in every order."""
    time_of, names = least_times(data), [process["name"] for process in data["processes"]]

    def plans(pieces):
        if not any(pieces):
            yield []
        yield from ([part, *rest] for part in parts(pieces) for rest in plans(without(pieces, part)))

    def cost(plan):
        ends = list(itertools.accumulate(map(time_of, plan)))
        return lateness_of(data, ends, [dict(zip(names, part, strict=True)) for part in plan]), ends[-1]

    return min(map(cost, plans(tuple(process["forecast"] for process in data["processes"]))))


def held_by(unit, operations, done=()):
    """The operations and tools of a unit in a plant or a plan."""
    ready = frozenset([*unit.get("ready", ()), *done])
    return ready, frozenset(unit.get("tools", ())).union(*(tools_of(operations[name]) for name in ready))


def slots_taken(data, tools):
    widths = {tool["name"]: tool.get("slots", 1) for tool in data.get("tools", ())}
    return sum(widths.get(tool, 1) for tool in tools)


def set_up_time(data, before, after):
    usual = data.get("tool_set_up_time", 0)
    listed = {tool["name"]: tool.get("set_up_time", usual) for tool in data.get("tools", ())}
    times = [o.get("set_up_time", 0) for o in data["operations"] if o["name"] in after[0] - before[0]]
    times += [listed.get(tool, usual) for tool in after[1] - before[1] if isinstance(tool, str)]
    return sum(map(exact, times))


def least_load_with_set_ups(data):
    """Over every answer for a section."""
    operations, units = {operation["name"]: operation for operation in data["operations"]}, data["units"]

    def load(unit, quantities):
        work = {name: n for name, n in zip(operations, quantities, strict=True) if n}
        held = held_by({}, operations, work)
        factors = {name: factor_of(operations[name], unit["name"]) for name in work}
        if not all(factors.values()) or slots_taken(data, held[1]) > unit["slots"]:
            return math.inf
        time = sum(n * exact(operations[name]["time"]) * factors[name] for name, n in work.items())
        return time + set_up_time(data, held_by(unit, operations), held)

    loads = [cache(partial(load, unit)) for unit in units]
    answers = itertools.product(*(splits(operation["quantity"], len(units)) for operation in operations.values()))
    return min(max(of(column) for of, column in zip(loads, zip(*rows, strict=True), strict=True)) for rows in answers)


def fewest_switches(jobs, slots):
    """The tools that one unit has to load for these jobs in this order, by keeping those that are needed soonest."""
    held, loaded = set(), 0
    for at, job in enumerate(jobs):
        loaded += len(set(job) - held)
        soonest = [*dict.fromkeys(tool for later in jobs[at:] for tool in later if tool in held or tool in job)]
        held = set(soonest[:slots])
    return loaded


def least_total_with_set_ups(data):
    """Over every plan of a plant without limits, with everything that its units can hold in each variant."""
    operations = {operation["name"]: operation for operation in data["operations"]}
    named = sorted({tool for operation in operations.values() for tool in operation.get("tools", ())})
    units, processes = data["units"], data["processes"]

    def subsets(items):
        return (chosen for size in range(len(items) + 1) for chosen in itertools.combinations(items, size))

    def holdings(unit):
        able = [name for name, operation in operations.items() if factor_of(operation, unit["name"])]
        stated = ({"ready": ready, "tools": tools} for ready in subsets(able) for tools in subsets(named))
        return {
            held
            for held in map(held_by, stated, itertools.repeat(operations))
            if slots_taken(data, held[1]) <= unit["slots"]
        }

    @cache
    def works(part, readies):
        found = {(0,) * len(units)}
        for pieces, process in zip(part, processes, strict=True):
            for o, step in process["routing"].items():
                step = {"count": 1, "time": operations[o]["time"]} | (
                    step if isinstance(step, dict) else {"count": step}
                )
                times = [exact(step["time"]) * factor_of(operations[o], unit["name"]) for unit in units]
                ways = splits(pieces * step["count"], len(units))
                ways = [way for way in ways if all(o in ready or not n for ready, n in zip(readies, way, strict=True))]
                found = {tuple(map(lambda w, t, n: w + t * n, work, times, way)) for work in found for way in ways}
        return found

    @cache
    def steps(pieces):
        parts = [part for part in itertools.product(*(range(n + 1) for n in pieces)) if any(part)]
        options = itertools.product(parts, itertools.product(*map(holdings, units)))
        return [
            (after, found, total(tuple(n - m for n, m in zip(pieces, part, strict=True)), after))
            for part, after in options
            if (found := works(part, tuple(ready for ready, _ in after)))
        ]

    change = cache(lambda before, after: set_up_time(data, before, after))

    @cache
    def total(pieces, before):
        least = math.inf if any(pieces) else 0
        for after, found, rest in steps(pieces):
            if rest < least:
                set_ups = list(map(change, before, after))
                duration = min(max(map(sum, zip(work, set_ups, strict=True))) for work in found)
                least = min(least, exact(data["changeover"]) + duration + rest)
        return least

    return total(tuple(p["forecast"] for p in processes), tuple(held_by(unit, operations) for unit in units))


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
    now = {unit["name"]: held_by(unit, operations) for unit in plant["units"]}
    for variant in plan["variants"]:
        free = {unit["name"]: unit["slots"] for unit in plant["units"]}
        for section in variant["sections"]:
            assert len(section["units"]) <= plant["limits"].get("section_units", math.inf)
            assert section["plans"] or all("set_up_time" in unit for unit in section["units"])
            assert len(section["plans"]) <= plant["limits"].get("section_processes", math.inf)
            made.update(section["plans"])
            due = Counter({key: section["plans"].get(key[0], 0) * count for key, (count, _) in steps.items()})
            for unit in section["units"]:
                held = held_by(unit, operations, [work["operation"] for work in unit["work"]])
                factors = {name: factor_of(operations[name], unit["name"]) for name in held[0]}
                assert all(factors.values())
                assert slots_taken(plant, held[1]) <= free.pop(unit["name"])
                assert unit.get("set_up_time", 0) == set_up_time(plant, now[unit["name"]], held)
                now[unit["name"]] = held
                assert all(work["quantity"] > 0 for work in unit["work"])
                due.subtract({(work["process"], work["operation"]): work["quantity"] for work in unit["work"]})
                assert unit["load"] == unit.get("set_up_time", 0) + sum(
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
    ends = itertools.accumulate(plant["changeover"] + variant["duration"] for variant in plan["variants"])
    parts = [sum((Counter(section["plans"]) for section in v["sections"]), Counter()) for v in plan["variants"]]
    assert plan.get("lateness_bound", 0) <= plan.get("lateness", 0) == lateness_of(plant, list(ends), parts)
    return plan["total_time"]


def lateness_of(data, ends, parts):
    """For variants that end at these times, and make these pieces by name."""
    late = 0
    for process in data["processes"]:
        times = [end for end, part in zip(ends, parts, strict=True) if part[process["name"]]]
        counts = list(itertools.accumulate(part[process["name"]] for part in parts if part[process["name"]]))
        wanted = 0
        for order in sorted(process.get("orders") or (), key=lambda order: order["due"]):
            wanted += order["quantity"]
            late += max(0, times[sum(count < wanted for count in counts)] - exact(order["due"]))
    return late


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
