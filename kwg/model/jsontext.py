"""Writes JSON with every digit of a time, and one record a line."""

import json
import re
from collections.abc import Mapping
from typing import Any

from kwg.model.times import written

_scalar = json.JSONEncoder(ensure_ascii=False).encode
_NESTED = (dict, list, tuple)
_START = re.compile(r'\{\r?\n "format": \d+,\r?\n "')


def is_own(start: str) -> bool:
    """Whether a file starts as a document that `dumps` wrote."""
    return bool(_START.match(start))


def dumps(value: Any, indent: str = "") -> str:
    if isinstance(value, float):
        return written(value)
    if not isinstance(value, _NESTED):
        return _scalar(value)
    inner = indent + " "
    if isinstance(value, Mapping):
        brackets, children = "{}", list(value.values())
        parts = [f"{_scalar(key)}: {dumps(child, inner)}" for key, child in value.items()]
    else:
        brackets, children = "[]", list(value)
        parts = [dumps(child, inner) for child in value]
    if any(isinstance(child, _NESTED) for child in children):
        return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(parts) + f"\n{indent}{brackets[1]}"
    return brackets[0] + ", ".join(parts) + brackets[1]
