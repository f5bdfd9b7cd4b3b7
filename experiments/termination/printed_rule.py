"""LPT-split with step 5 as the paper prints it: no guard. It is stopped when it comes back to an earlier state."""

import numpy as np
from numpy.typing import NDArray

import kwg

Ints = NDArray[np.int64]


def printed(section: kwg.Section, time_limit: float, seed: int) -> tuple[kwg.Balance, dict[str, float]]:
    """The best loading that the rule passes through, and whether it would go on for ever."""
    measures = {}

    def balancer(times: Ints, quantities: Ints, slots: Ints) -> Ints:
        shares: Ints = kwg.find_balancer("lpt")(times, quantities, slots)
        best, seen = shares.copy(), set()
        while (state := hash(shares.tobytes())) not in seen and (move := next_move(times, shares, slots)):
            seen.add(state)
            operation, top, x, quantity = move
            shares[operation, top] -= quantity
            shares[operation, x] += quantity
            if (times @ shares).max() < (times @ best).max():
                best = shares.copy()
        measures["cycles_percent"] = 100.0 * (state in seen)
        return best

    return kwg.balance(section, balancer), measures


def next_move(times: Ints, shares: Ints, slots: Ints) -> tuple[int, int, int, int] | None:
    loads, holds = times @ shares, shares > 0
    top, has_room = int(loads.argmax()), holds.sum(axis=0) < slots
    ours = np.flatnonzero(holds[:, top])
    candidates = (loads + times[ours].min() < loads[top]) & (has_room | holds[ours].any(axis=0))  # (8-12)
    if not candidates.any():
        return None
    x = int(np.where(candidates, loads, loads[top]).argmin())
    gap = loads[top] - loads[x]
    doubled = {int(o): 2 * shares[o, top] * times[o] for o in ours if has_room[x] or holds[o, x]}
    if halves := [o for o in doubled if doubled[o] == gap]:  # (14-16)
        operation = max(halves, key=lambda o: holds[o, x])
        return operation, top, x, shares[operation, top]
    operation = max(doubled, key=doubled.__getitem__)
    if doubled[operation] > gap:  # (17, 18)
        return operation, top, x, gap // (2 * times[operation]) + 1
    return operation, top, x, shares[operation, top]  # (19)
