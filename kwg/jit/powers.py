"""Powers and roots with the exponent 2 ** log_exponent, for the power means that annealings minimise."""

import math

from kwg.jit.compiler import inner

NEGLIGIBLE = 1e-9  # a smaller ratio's square counts as 0, long before floats turn subnormal and slow


@inner
def power(ratio: float, log_exponent: int) -> float:
    for _ in range(log_exponent):
        ratio = ratio * ratio if ratio > NEGLIGIBLE else 0.0
    return ratio


@inner
def root(value: float, log_exponent: int) -> float:
    return math.exp(math.log(value) / (1 << log_exponent))
