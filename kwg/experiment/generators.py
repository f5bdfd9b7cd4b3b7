"""Seeded random sections and plants."""

from typing import Annotated, Any, Literal

from pydantic import Field

from kwg.experiment.draws import Draws
from kwg.experiment.order_keys import OrderKeys
from kwg.experiment.set_up_keys import SetUpKeys
from kwg.experiment.shop_keys import fitting
from kwg.model import limits
from kwg.model.errors import InputError
from kwg.model.fields import Count, Positive, Time, whole
from kwg.model.plant import Plant
from kwg.model.section import Section

Units = Annotated[int, whole(1, limits.UNITS)]
Slots = Annotated[int, whole(1, 1000)]

# What is drawn. These define the generated instances, so stored results and the studies depend on every one.
TIMES = 1, 30  # of one execution: short beside a load, so that work can be split finely
QUANTITIES = 20, 500  # of an even section's operations
COARSE_TIMES, COARSE_QUANTITIES = (20, 200), (1, 10)  # few long executions, which split badly
SKEWED = 150, 1  # the median and spread of forecasts and skewed quantities: a few are many times the rest
COUNTS = 1, 3  # executions for one piece
OWN_TIME_SPREAD = 0.5  # round the operation's time, so that most steps lie within a factor of two of it
STRAY = 0.15  # the share of steps from outside a process's family, so that families overlap


class SectionRecipe(SetUpKeys):
    """`spare` is the spare slots for each unit; the operations take all other slots."""

    units: Units = 8
    slots: Slots = 3
    mixed_slots: bool = False
    spare: Time = 0.5
    work: Literal["even", "skewed", "coarse", "dominant"] = "even"
    seed: Count = 1

    def generate(self, name: str) -> Section:
        draws = Draws(self.seed)
        units = draws.units(self.units, self.slots, self.mixed_slots)
        count = max(1, sum(unit["slots"] for unit in units) - round(self.spare * self.units))
        if count > limits.OPERATIONS:
            raise InputError(f"that makes {count:,} operations, past the limit of {limits.OPERATIONS:,}; ask for less")
        operations: list[dict[str, Any]] = []
        for o in range(count):
            if self.work == "coarse":
                time, quantity = draws.between(*COARSE_TIMES), draws.between(*COARSE_QUANTITIES)
            else:
                time = draws.between(*TIMES)
                quantity = draws.skewed(*SKEWED) if self.work == "skewed" else draws.between(*QUANTITIES)
            operations.append({"name": f"op{o + 1}", "time": time, "quantity": quantity})
        if self.work == "dominant":
            others = sum(operation["time"] * operation["quantity"] for operation in operations)
            operations[0]["quantity"] += others // (2 * operations[0]["time"])
        if self.makes_a_shop:
            keys = self.operation_keys(units, count, self.seed)
            held = fitting(units, dict(enumerate(keys)), None)
            operations = [operations[o] | keys[o] for o in held]
        work = sum(operation["time"] * operation["quantity"] for operation in operations)
        return Section.from_dict(
            self.with_set_ups({"name": name, "units": units, "operations": operations}, work, self.seed)
        )


class PlantRecipe(OrderKeys, SetUpKeys):
    """Processes come in families that draw most of their steps from the same few operations."""

    processes: Annotated[int, whole(1, limits.PROCESSES)] = 40
    operations: Annotated[int, whole(1, limits.OPERATIONS)] = 45
    steps: Annotated[int, whole(1, 100)] = 4
    units: Units = 8
    slots: Slots = 3
    mixed_slots: bool = False
    own_times: bool = False
    changeover_share: Annotated[float, Field(ge=0, le=1000)] = 0.02
    section_units: Positive | None = None
    section_processes: Positive | None = None
    seed: Count = 1

    def generate(self, name: str) -> Plant:
        draws = Draws(self.seed)
        units = draws.units(self.units, self.slots, self.mixed_slots)
        room = sum(sorted((unit["slots"] for unit in units), reverse=True)[: self.section_units])
        times = [draws.between(*TIMES) for _ in range(self.operations)]
        keys, processes, work = self.operation_keys(units, self.operations, self.seed), [], 0
        for p in range(self.processes):
            forecast, routing = draws.skewed(*SKEWED), {}
            chosen = self._operations_of_a_process(draws, room)
            for o in fitting(units, {o: keys[o] for o in chosen}, self.section_units) if self.makes_a_shop else chosen:
                count = draws.between(*COUNTS)
                time = draws.skewed(times[o], OWN_TIME_SPREAD) if self.own_times else times[o]
                routing[f"op{o + 1}"] = {"count": count, "time": time} if self.own_times else {"count": count}
                work += forecast * count * time
            processes.append({"name": f"P{p + 1}", "forecast": forecast, "routing": routing})
        document = {
            "name": name,
            "changeover": round(self.changeover_share * work / self.units),
            "units": units,
            "operations": [{"name": f"op{o + 1}", "time": time} | keys[o] for o, time in enumerate(times)],
            "processes": processes,
            "limits": {"section_units": self.section_units, "section_processes": self.section_processes},
        }
        return self.with_orders(Plant.from_dict(self.with_set_ups(document, work, self.seed)), self.seed)

    def _operations_of_a_process(self, draws: Draws, room: int) -> list[int]:
        steps = min(room, self.operations, draws.between(self.steps - self.steps // 2, self.steps + self.steps // 2))
        size = 2 * self.steps
        family = draws.between(0, (self.operations - 1) // size) * size
        chosen: set[int] = set()
        while len(chosen) < steps:
            stray = draws.uniform() < STRAY
            chosen.add(
                draws.between(0, self.operations - 1)
                if stray
                else (family + draws.between(0, size - 1)) % self.operations
            )
        return sorted(chosen)


RECIPES: dict[str, type[SectionRecipe] | type[PlantRecipe]] = {"section": SectionRecipe, "plant": PlantRecipe}
