"""What-if changes: a method's changes to every instance, made before it is solved."""

from collections import Counter
from itertools import count, islice
from typing import Annotated, Any

import numpy as np

from kwg.balancing.sections import factors_of, fixtures_of
from kwg.balancing.shop.bounds import least_load
from kwg.balancing.shop.set_up_bounds import least_load_with_set_ups
from kwg.experiment.config import Instance
from kwg.model import limits
from kwg.model.errors import InputError, suggest
from kwg.model.fields import Name, Positive, Time, whole
from kwg.model.plant import Plant
from kwg.model.record import Record
from kwg.model.times import rounded, to_decimal


class WhatIf(Record):
    """Added units are copies of the one named `like`, or else of the last of those whose time is worth most."""

    add_units: Annotated[int, whole(0, limits.UNITS)] = 0
    like: Name | None = None
    add_slots: Annotated[int, whole(0, limits.SLOTS)] = 0
    slots: Positive | None = None
    changeover_factor: Time = 1
    set_up_factor: Time | None = None

    def applied_to(self, instance: Instance) -> Instance:
        if self.to_dict() == WhatIf().to_dict():
            return instance
        document = instance.to_dict()
        self._add_units(instance, document)
        units = document["units"]
        document["units"] = [unit | {"slots": (self.slots or unit["slots"]) + self.add_slots} for unit in units]
        if isinstance(instance, Plant):
            _multiply(document, "changeover", self.changeover_factor)
        if self.set_up_factor is not None:
            _multiply(document, "tool_set_up_time", self.set_up_factor)
            for timed in [*document["operations"], *document.get("tools", ())]:
                _multiply(timed, "set_up_time", self.set_up_factor)
        return type(instance).from_dict(document)

    def _add_units(self, instance: Instance, document: dict[str, Any]) -> None:
        known = instance.equipment.unit_numbers
        if self.like is not None and self.like not in known:
            raise InputError(f"like: there is no unit {self.like!r}; {suggest(self.like, known)}")
        if not self.add_units:
            return
        model = instance.units[known[self.like] if self.like else _most_wanted(instance)]
        told = "" if instance.is_plain else f" like {model.name}"
        names = list(islice((name for n in count(1) if (name := f"new {n}{told}") not in known), self.add_units))
        document["units"] += [{"name": name, "slots": model.slots} for name in names]
        for operation in document["operations"]:
            if model.name in (able := operation.get("units", ())):
                is_table = isinstance(able, dict)
                operation["units"] = able | dict.fromkeys(names, able[model.name]) if is_table else able + names


def _multiply(table: dict[str, Any], key: str, factor: float) -> None:
    if key in table:
        table[key] = rounded(float(to_decimal(table[key]) * to_decimal(factor)))


def _most_wanted(instance: Instance) -> int:
    """By the prices of the lower bound's linear program, which say what one more such unit would take off it."""
    if instance.is_plain:
        return len(instance.units) - 1
    work: Counter[str] = Counter()
    if isinstance(instance, Plant):
        for process in instance.processes:
            work.update({o: process.forecast * n * ticks for o, (n, ticks) in instance.steps[process.name].items()})
    else:
        work.update({o.name: o.quantity * instance.clock.ticks(o.time) for o in instance.operations})
    factors = factors_of(instance.equipment, list(work))
    works = np.array(list(work.values())) // instance.equipment.one
    if instance.has_set_up_times:
        fixtures, _ = fixtures_of(instance, list(work), work.keys(), range(len(instance.units)))
        empty = fixtures._replace(at_hand=np.zeros_like(fixtures.at_hand))  # as a new unit is
        prices = least_load_with_set_ups(works, factors, empty)[1]
    else:
        kinds, kind_of, units = np.unique(factors, axis=1, return_inverse=True, return_counts=True)
        prices = least_load(works, kinds, units)[1][kind_of.ravel()]
    return int(np.flatnonzero(prices == prices.max())[-1])
