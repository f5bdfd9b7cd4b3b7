"""The keys that give a generated plant orders with due dates. With none of them, it has no orders."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import Annotated

from pydantic import Field

from kwg.experiment.draws import Draws
from kwg.experiment.shop_keys import STREAM, Keys
from kwg.model.errors import InputError
from kwg.model.fields import whole
from kwg.model.plant import Plant
from kwg.model.record import Record

# These define the generated instances, as those in generators.py do.
ORDERS_EACH = 2  # the mean, unless it is given
HORIZON = 1.0  # unless it is given. It leaves no time for changeovers and idle units, so some orders are late
FIRST_DUE = 0.25  # of the horizon, since no order is complete before a whole variant is
ORDER_STREAM = 3 * STREAM


class OrderKeys(Record):
    dated: Annotated[float, Field(gt=0, le=1)] | None = None  # the chance that an order has a date
    orders_each: Annotated[int, whole(1, 1000)] | None = None
    horizon: Annotated[float, Field(ge=0, le=1000)] | None = None  # the latest date, as a multiple of the load

    def with_orders(self, plant: Plant, seed: int) -> Plant:
        if self.dated is None:
            if given := [key for key in OrderKeys.model_fields if getattr(self, key) is not None]:
                raise InputError(f"{given[0]}: it has no meaning without dated; give that too, such as dated = 1")
            return plant
        draws = Draws(seed + ORDER_STREAM)
        latest = (HORIZON if self.horizon is None else self.horizon) * _load(plant)
        processes = [
            process.to_dict() | {"orders": self._orders(draws, process.forecast, latest) or None}
            for process in plant.processes
        ]
        return plant.model_copy(update={"processes": processes})

    def _orders(self, draws: Draws, forecast: int, latest: float) -> list[Keys]:
        """Cuts a forecast at random. Neither `dated` nor `horizon` changes what is drawn."""
        mean = self.orders_each or ORDERS_EACH
        count = draws.between(mean - mean // 2, mean + mean // 2)
        cuts = sorted({0, forecast, *(draws.between(1, forecast) for _ in range(count - 1))})
        orders = []
        for before, after in pairwise(cuts):
            due = round(latest * (FIRST_DUE + (1 - FIRST_DUE) * draws.uniform()))
            if draws.uniform() < (self.dated or 0):
                orders.append({"quantity": after - before, "due": due})
        return orders


def _load(plant: Plant) -> int:
    """Returns the time of the busiest unit, if each operation keeps all its units equally long and is set up once.

    It is no bound of the search, since generated instances must stay as they are when those improve.
    """
    work: Counter[str] = Counter()
    for process in plant.processes:
        work.update({name: process.forecast * n * ticks for name, (n, ticks) in plant.steps[process.name].items()})
    rules = plant.set_up_rules
    loads = [Fraction()] * len(plant.units)
    for name, ticks in work.items():
        factors = plant.equipment.factors[name]
        speed = sum(Fraction(plant.equipment.one, factor) for factor in factors.values())
        set_up = rules.ticks(plant.clock, rules.set_up(()), rules.set_up([name]))
        for unit in factors:
            loads[unit] += Fraction(ticks) / speed + Fraction(set_up, len(factors))
    return ceil(max(loads) / plant.clock.ticks(1))
