"""The compiled balancers as solvers that also measure the kernel alone, without Python around it."""

import kwg

Measured = tuple[kwg.Balance, dict[str, float]]


def lpt(section: kwg.Section, time_limit: float, seed: int) -> Measured:
    return _measured(section, "lpt")


def lpt_split(section: kwg.Section, time_limit: float, seed: int) -> Measured:
    return _measured(section, "lpt-split")


def lpt_split_plus(section: kwg.Section, time_limit: float, seed: int) -> Measured:
    return _measured(section, "lpt-split-plus")


def _measured(section: kwg.Section, name: str) -> Measured:
    return kwg.balance(section, name), kwg.time_balancer(section, name)
