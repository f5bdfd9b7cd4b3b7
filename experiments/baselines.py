"""What CAE-KWG is compared with, other than CP-SAT. Each is a solver for `kwg run`."""

import time

import kwg

# What the default search keeps back for the last step on a plain plant: a share of the limit, or less if it is small.
REBALANCE_SHARE = 0.3
REBALANCE_SECONDS = 1.0
SECONDS_PER_PROCESS = 0.03


def first_fit(plant: kwg.Plant, time_limit: float, seed: int) -> kwg.Plan:
    """Sections filled with the most alike processes, no forecast split, balanced by LPT-split."""
    return kwg.evaluate(plant, kwg.make_toolbox(plant, seed=seed).individual().variants, "lpt-split")


def restarts(plant: kwg.Plant, time_limit: float, seed: int) -> kwg.Plan:
    """The same initial individuals, local search at full effort and final re-balance, but no selection or offspring."""
    end, unannealed = time.monotonic() + time_limit, kwg.make_toolbox(plant, seed=seed, effort=0)
    best = unannealed.individual()
    best.fitness.values = unannealed.evaluate(best)
    kept_back = min(REBALANCE_SHARE * time_limit, REBALANCE_SECONDS + SECONDS_PER_PROCESS * len(plant.processes))
    toolbox = kwg.make_toolbox(plant, seed=seed, time_limit=max(0, end - kept_back - time.monotonic()))
    while time.monotonic() < end - kept_back:
        individual = toolbox.individual()
        individual.fitness.values = toolbox.evaluate(individual)
        best = max(best, individual, key=lambda candidate: candidate.fitness)
    plan: kwg.Plan = toolbox.plan(best, rebalance=True, time_limit=end - time.monotonic())
    return plan
