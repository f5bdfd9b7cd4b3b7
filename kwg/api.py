"""`solve` and `balance` as callers see them: with presets, files and every way of naming a balancer."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from kwg.balancing.balancers import find
from kwg.balancing.exact import TIME_LIMIT
from kwg.balancing.sections import timed_balance
from kwg.balancing.verification import BalancerFunction
from kwg.io.presets import parameters_from
from kwg.io.read import read_plan
from kwg.io.write import save_failed_section
from kwg.model.errors import BalancerError, require
from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.model.section import Balance, Section
from kwg.search.solver import search
from kwg.search.stopping import Callback


def solve(
    plant: Plant,
    *,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int | None = None,
    balancer: str | BalancerFunction | None = None,
    jobs: int | None = None,
    config: str | os.PathLike[str] | None = None,
    start: Plan | str | os.PathLike[str] | None = None,
    callback: Callback | None = None,
    **parameters: Any,
) -> Plan:
    """Plans a plant with CAE-KWG, and returns the best plan found, checked.

    Keywords override the preset `config` (a TOML file, "default" or "paper"); docs/search.md lists them all.
    `start` is an earlier plan to continue from. `callback` gets a Progress after each generation, and stops the
    search by returning True. Ctrl-C raises Interrupted and a failing balancer BalancerError; both have `plan`.
    """
    require("solve", (plant, Plant))
    name = None if callable(balancer) else balancer
    given = {"time_limit": time_limit, "generations": generations, "seed": seed, "jobs": jobs, "balancer": name}
    chosen = parameters_from(config, given | parameters)
    earlier = start if start is None or isinstance(start, Plan) else read_plan(start)
    with _saving_failed_section():
        return search(plant, chosen, find(balancer or chosen.balancer), start=earlier, callback=callback)


def balance(
    section: Section, balancer: str | BalancerFunction = "thorough", *, time_limit: float = TIME_LIMIT
) -> Balance:
    """Balances one section. The time limit, in seconds, is for the balancer "exact"."""
    require("balance", (section, Section))
    with _saving_failed_section():
        return timed_balance(section, find(balancer), parameters_from(None, {"time_limit": time_limit}).seconds)[0]


@contextmanager
def _saving_failed_section() -> Iterator[None]:
    try:
        yield
    except BalancerError as error:
        save_failed_section(error)
        raise
