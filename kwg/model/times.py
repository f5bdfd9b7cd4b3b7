"""Times: ordinary numbers in the user's unit outside, whole ticks inside, with nothing lost between them."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Context, Decimal
from typing import Self

from kwg.model.errors import KwgWarning

FINEST_DIGITS = 6  # finer than any measured time, and leaves 64-bit integers twelve digits for the total
_NOISE = Decimal("1e-12")  # a smaller relative change comes from floats, such as 0.1 + 0.2, and gets no warning
_WIDE = Context(prec=60)


class _LongFloat(float):
    """A float that remembers digits beyond a float's own, so that they are written back."""

    digits: Decimal

    def __new__(cls, digits: Decimal) -> Self:
        self = super().__new__(cls, digits)
        self.digits = digits
        return self


def to_decimal(time: float) -> Decimal:
    """The decimal that a time stands for."""
    return time.digits if isinstance(time, _LongFloat) else Decimal(str(time))


def from_decimal(value: Decimal) -> float:
    """An int if the value is whole, or else a float from which `to_decimal` gets it back."""
    if value == value.to_integral_value():
        return int(value)
    return float(value) if to_decimal(float(value)) == value else _LongFloat(value)


def written(time: float, separator: str = "") -> str:
    """All digits of a time, with no exponent."""
    return format(to_decimal(time), f"{separator}f")


def rounded(time: float) -> Decimal:
    """A time on the finest tick."""
    return to_decimal(time).quantize(Decimal(1).scaleb(-FINEST_DIGITS), context=_WIDE)


def warn_of_rounding(values: Iterable[float], what: str = "times") -> None:
    """Warns once if the finest tick changes any value by more than floating-point noise."""
    changed = sorted(
        value for value in set(values) if abs(rounded(value) - to_decimal(value)) > _NOISE * to_decimal(max(value, 1))
    )
    if changed:
        example = f"{to_decimal(changed[0])} is now {rounded(changed[0]).normalize():f}"
        remedy = "; a smaller time unit keeps more digits" if what == "times" else ""
        warnings.warn(f"{what} are rounded to {FINEST_DIGITS} decimals ({example}){remedy}", KwgWarning, stacklevel=2)


@dataclass(frozen=True)
class Clock:
    """Converts between the user's unit and ticks of 10 ** -digits."""

    digits: int

    @classmethod
    def holding(cls, times: Iterable[float]) -> Self:
        """The coarsest clock on which all these times are whole."""
        exponents = (int(rounded(time).normalize(_WIDE).as_tuple().exponent) for time in set(times))
        return cls(max(0, -min(exponents, default=0)))

    def refined(self, other: "Clock") -> "Clock":
        """The clock on which a time of this one times a number of the other is whole."""
        return Clock(self.digits + other.digits)

    def ticks(self, time: float) -> int:
        if isinstance(time, int):
            return int(time * 10**self.digits)
        return int(rounded(time).scaleb(self.digits, _WIDE))

    def exact_ticks(self, time: float) -> int:
        """For a time that this clock gave. With factors, that can have more decimals than `ticks` keeps of an input."""
        return int(to_decimal(time).scaleb(self.digits, _WIDE))

    def time(self, ticks: int) -> float:
        return from_decimal(Decimal(int(ticks)).scaleb(-self.digits, _WIDE)) if self.digits else int(ticks)
