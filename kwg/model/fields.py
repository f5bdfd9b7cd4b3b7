"""The kinds of value that records hold, each with a message for a wrong one."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Annotated, Any, NoReturn, TypeVar

from pydantic import PlainValidator

from kwg.model import limits
from kwg.model.errors import InputError
from kwg.model.times import from_decimal, rounded, to_decimal
from kwg.model.version import FORMAT

K = TypeVar("K")
V = TypeVar("V")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff]")


class FrozenDict(dict[K, V]):
    """A dict that cannot be changed, and so can be hashed."""

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("this mapping is immutable")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def shown(value: object) -> str:
    """A value as a message quotes it."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a number of over 60 digits"
    text = str(value) if isinstance(value, Decimal) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def printable(text: str) -> str:
    """With an escape for each character that a name may not hold, but a file's name or a title can."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 'es' if noun.endswith('s') else 's'}"


def listed(names: Iterable[str], most: int = 12, last: str = "and") -> str:
    """As in: 'a', 'b' and 'c'."""
    words = [shown(name) for name in names]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1} more"]
    return joined(words, last)


def joined(words: list[str], last: str = "and") -> str:
    """The same without quotes or a limit."""
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _number(value: object) -> Decimal:
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise ValueError(f"{shown(value)} is not a number; write one without quotes, such as 12")
    if isinstance(value, Integral):
        return Decimal(int(value))
    number = value if isinstance(value, Decimal) else to_decimal(value if isinstance(value, float) else float(value))
    if not number.is_finite():
        raise ValueError(f"{number} is not a finite number; write one such as 12")
    return number


def whole(least: int, most: int) -> PlainValidator:
    def validate(value: object) -> int:
        number = value if type(value) is int else _number(value)
        if number < least:
            raise ValueError(f"{shown(value)} is {'negative' if number < 0 else 'too small'}; use {least} or more")
        if number > most:
            raise ValueError(f"{shown(value)} is too large; the limit is {most:,}")
        if number != int(number):
            raise ValueError(f"{shown(value)} is not a whole number; round it")
        return int(number)

    return PlainValidator(validate)


def _time(value: object) -> float:
    number = _number(value)
    if number < 0:
        raise ValueError(f"{shown(value)} is negative; use 0 or more")
    if number > limits.TICKS:
        raise ValueError(f"{shown(value)} is too large; the limit is {limits.TICKS:.0e}, so use a larger time unit")
    return from_decimal(number if number.adjusted() > -30 else Decimal(0))


def _name(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{shown(value)} is not text; put the name in quotes")
    if not value.strip():
        raise ValueError("the name is empty; write one")
    if _UNPRINTABLE.search(value):
        raise ValueError(f"{shown(value)} holds a control character; remove it")
    return str(value)


def _distinct_names(value: object, example: str, remedy: str) -> tuple[str, ...]:
    if not isinstance(value, list | tuple):
        raise ValueError(f"{shown(value)} does not belong here; write {example}")
    if nested := [item for item in value if isinstance(item, Mapping | list | tuple)]:
        raise ValueError(f"{shown(nested[0])} does not belong in this list; write {example}")
    names = tuple(map(_name, value))
    if len(set(names)) < len(names):
        name, count = Counter(names).most_common(1)[0]
        raise ValueError(f"{shown(name)} stands {count} times; {remedy}")
    return names


def _tools(value: object) -> tuple[str, ...]:
    return _distinct_names(
        value, 'a list such as ["drill 8"]', "name it once, and give a wide tool two names, or its slots in `tools`"
    )


def _operations(value: object) -> tuple[str, ...]:
    return _distinct_names(value, 'a list such as ["turn"]', "name it once")


def _factor(unit: str, value: object) -> float:
    try:
        number = _number(value)
    except ValueError:
        raise ValueError(f"the factor of {shown(unit)} is {shown(value)}; write a number such as 1.25") from None
    if not 0 < number <= limits.FACTOR or not rounded(from_decimal(number)):
        remedy = f"use 0.000001 to {limits.FACTOR:,}, and leave out a unit that cannot do the operation"
        raise ValueError(f"the factor of {shown(unit)} is {shown(value)}; {remedy}")
    return from_decimal(number)


def _able_units(value: object) -> tuple[str, ...] | Mapping[str, float]:
    if isinstance(value, Mapping):
        return FrozenDict((_name(unit), _factor(unit, factor)) for unit, factor in value.items())
    return _distinct_names(value, 'a list such as ["M1"], or factors by unit such as { M1 = 1.25 }', "name it once")


def check_format(value: object) -> int:
    if type(value) is int and value > FORMAT:
        raise ValueError(f"format {value} is newer than this kwg, which reads up to format {FORMAT}; upgrade kwg")
    if type(value) is not int or value < 1:
        raise ValueError(f"{shown(value)} is not a format version; write {FORMAT}")
    return value


def require_format(value: object) -> None:
    """For a file that is no record."""
    try:
        check_format(value)
    except ValueError as error:
        raise InputError(str(error)) from None


def repeated_names(key: str, names: Iterable[str]) -> list[str]:
    """One fault for each name that stands more than once."""
    counts = Counter(names).items()
    return [f"{key}: duplicate name {name!r} ({n} times); rename or merge them" for name, n in counts if n > 1]


Name = Annotated[str, PlainValidator(_name)]
Time = Annotated[float, PlainValidator(_time)]
Quantity = Annotated[int, whole(0, limits.QUANTITY)]
Count = Annotated[int, whole(0, 2**63 - 1)]
Positive = Annotated[int, whole(1, limits.SLOTS)]
Tools = Annotated[tuple[str, ...], PlainValidator(_tools)]
Operations = Annotated[tuple[str, ...], PlainValidator(_operations)]
AbleUnits = Annotated[tuple[str, ...] | Mapping[str, float], PlainValidator(_able_units)]
Format = Annotated[int, PlainValidator(check_format)]
