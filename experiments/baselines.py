"""What CAE-KWG is compared with, other than CP-SAT. Each is a solver for `kwg run`."""

import time

import kwg

REBALANCE_SHARE, REBALANCE_SECONDS, SECTION_SECONDS = (
    0.05,
    0.05,
    0.04,
)  # what the default search keeps back for its last step


def first_fit(plant: kwg.Plant, time_limit: float, seed: int) -> kwg.Plan:
    """Sections filled with the most alike processes, no forecast split, balanced by LPT-split."""
    return kwg.evaluate(plant, kwg.make_toolbox(plant, seed=seed).individual().variants, "lpt-split")


def restarts(plant: kwg.Plant, time_limit: float, seed: int) -> kwg.Plan:
    """The same initial individuals, local search at full effort and final re-balance, but no selection or offspring."""
    end, unannealed = time.monotonic() + time_limit, kwg.make_toolbox(plant, seed=seed, effort=0)
    best = unannealed.individual()
    best.fitness.values = unannealed.evaluate(best)
    kept_back = min(REBALANCE_SHARE * time_limit, REBALANCE_SECONDS + SECTION_SECONDS * sum(map(len, best.variants)))
    toolbox = kwg.make_toolbox(plant, seed=seed, time_limit=max(0, end - kept_back - time.monotonic()))
    while time.monotonic() < end - kept_back:
        individual = toolbox.individual()
        individual.fitness.values = toolbox.evaluate(individual)
        best = max(best, individual, key=lambda candidate: candidate.fitness)
    plan: kwg.Plan = toolbox.plan(best, rebalance=True, time_limit=end - time.monotonic())
    return plan
