"""Plans that no search has made, with their times worked out by the truths."""

from collections import Counter

from truths import held_by, set_up_time

import kwg


def written_plan(data, variants):
    """Returns the plant and its plan. A variant gives each unit its `work`, as pieces by operation, and its holdings.

    Every operation has a process of its own name. Units without work are a section without plans.
    """
    operations = {operation["name"]: operation for operation in data["operations"]}
    now = {unit["name"]: held_by(unit, operations) for unit in data["units"]}
    made = Counter()
    listed = []
    for variant in variants:
        units = []
        for name, keys in variant.items():
            work = keys.get("work", {})
            held = held_by(keys, operations, work)
            time = set_up_time(data, now[name], held)
            now[name] = held
            made.update(work)
            lines = [{"operation": o, "process": o, "quantity": n} for o, n in work.items()]
            load = time + sum(n * operations[o]["time"] for o, n in work.items())
            units.append(keys | {"name": name, "load": load, "set_up_time": time, "work": lines})
        parts = [unit for unit in units if unit["work"]], [unit for unit in units if not unit["work"]]
        sections = [_section(part) for part in parts if part]
        listed.append({"duration": max(unit["load"] for unit in units), "sections": sections})
    plant = kwg.Plant(**data, processes=[{"name": o, "forecast": n, "routing": {o: 1}} for o, n in made.items()])
    total = sum(data["changeover"] + variant["duration"] for variant in listed)
    plan = kwg.Plan(total_time=total, lower_bound=0, variants=listed)
    kwg.check(plant, plan)
    return plant, plan


def _section(units):
    plans = sum((Counter({line["process"]: line["quantity"] for line in unit["work"]}) for unit in units), Counter())
    return {"load": max(unit["load"] for unit in units), "plans": plans, "units": units}
