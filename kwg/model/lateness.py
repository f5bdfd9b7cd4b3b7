"""When a plan completes each order, and how soon any plan could."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from kwg.arithmetic import ceil_div
from kwg.model.orders import Order, UndatedOrder
from kwg.model.plan import Variant
from kwg.model.plant import Plant


class Completion(NamedTuple):
    """Its times are in ticks."""

    process: str
    order: Order | UndatedOrder
    wanted: int  # its pieces, and those of the orders that are served before it
    variant: int  # counted from 1
    time: int
    lateness: int


def completions(plant: Plant, variants: Sequence[Variant]) -> list[Completion]:
    """Lists every order of a plan that meets its forecasts, process by process as they are served."""
    made: dict[str, list[tuple[int, int, int]]] = {}  # by process: the pieces so far, the variant, and its end
    pieces: Counter[str] = Counter()
    end = 0
    for number, variant in enumerate(variants, 1):
        end += plant.clock.ticks(plant.changeover) + plant.clock.exact_ticks(variant.duration)
        for section in variant.sections:
            pieces.update(section.plans)
            for name in section.plans:
                made.setdefault(name, []).append((pieces[name], number, end))
    found = []
    for process in plant.processes:
        for order, wanted in process.served():
            _, number, end = next(entry for entry in made[process.name] if entry[0] >= wanted)
            late = max(0, end - plant.clock.ticks(order.due)) if isinstance(order, Order) else 0
            found.append(Completion(process.name, order, wanted, number, end, late))
    return found


def earliest(plant: Plant, process: str, pieces: int) -> int:
    """Returns ticks before which even an otherwise empty plant cannot have made so many pieces of a process."""
    equipment = plant.equipment
    work: Counter[frozenset[int]] = Counter()  # by the units that can do it
    longest = 0
    for operation, (count, _) in plant.steps[process].items():
        fastest = _fastest(plant, process, operation)
        work[frozenset(equipment.factors[operation])] += pieces * count * fastest
        longest = max(longest, fastest + _least_set_up(plant, operation))
    groups = {*work, frozenset[int]().union(*work)} - {frozenset()}
    shared = (ceil_div(sum(ticks for able, ticks in work.items() if able <= units), len(units)) for units in groups)
    return plant.clock.ticks(plant.changeover) + max(longest, max(shared, default=0))


def least_lateness(plant: Plant) -> int:
    """Returns ticks of lateness that no plan can avoid.

    No order is complete before an empty plant could make it, and the k-th to be complete waits for the work of the k
    smallest. Such times are least late if the earliest of them meets the earliest date, and so on.
    """
    alone = []
    dues = []
    works = []
    for name, order, wanted in _dated(plant):
        alone.append(earliest(plant, name, wanted))
        dues.append(plant.clock.ticks(order.due))
        works.append(order.quantity * sum(n * _fastest(plant, name, o) for o, (n, _) in plant.steps[name].items()))
    changeover = plant.clock.ticks(plant.changeover)
    in_turn = [changeover + ceil_div(work, len(plant.units)) for work in accumulate(sorted(works))]
    in_turn = list(map(max, in_turn, sorted(alone)))
    pairings = zip(alone, dues, strict=True), zip(in_turn, sorted(dues), strict=True)
    return max(sum(max(0, time - due) for time, due in pairs) for pairs in pairings)


def _dated(plant: Plant) -> Iterator[tuple[str, Order, int]]:
    for process in plant.processes:
        yield from ((process.name, order, wanted) for order, wanted in process.served() if isinstance(order, Order))


def _fastest(plant: Plant, process: str, operation: str) -> int:
    """Returns the ticks of one execution on the fastest unit."""
    equipment = plant.equipment
    return plant.steps[process][operation][1] // equipment.one * min(equipment.factors[operation].values())


def _least_set_up(plant: Plant, operation: str) -> int:
    """Returns the ticks that the best prepared unit needs to get ready for an operation."""
    if not plant.has_set_up_times:
        return 0
    rules = plant.set_up_rules
    needed = rules.set_up([operation])
    able = (plant.units[unit] for unit in plant.equipment.factors[operation])
    todays = {(unit.ready or (), unit.tools or ()) for unit in able}
    return min(rules.ticks(plant.clock, rules.set_up(*today), needed) for today in todays)
