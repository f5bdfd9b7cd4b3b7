"""JSON and TOML text as plain data, with decimals exact."""

import json
import re
import tomllib
from collections import Counter
from decimal import Decimal, InvalidOperation
from functools import cache
from pathlib import Path
from typing import Any

from kwg.io.sheets.workbook import is_workbook
from kwg.io.text import decode, read_bytes
from kwg.model import jsontext, limits
from kwg.model.errors import InputError

_TOO_DEEP = f"it is nested too deeply; the limit is {limits.NESTING} levels"
_LONG_DOTTED_KEY = re.compile(
    rf"""^[ \t\[]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){{{limits.NESTING}}}""", re.M
)


def read_document(path: Path) -> dict[str, Any]:
    if is_workbook(data := read_bytes(path)):
        raise InputError("it is a workbook, and only a plant can be one; give the JSON or TOML file")
    return parse_document(decode(data), path.suffix)


def is_document(text: str, suffix: str) -> bool:
    return suffix.lower() in (".json", ".toml") or text.lstrip().startswith("{")


def parse_document(text: str, suffix: str) -> dict[str, Any]:
    if not jsontext.is_own(text) and sum(map(text.count, ",[{=")) > limits.VALUES:
        raise InputError(f"it holds too many values; the limit is {limits.VALUES:,}")
    try:
        document = _json(text) if suffix.lower() == ".json" or text.lstrip().startswith("{") else _toml(text)
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except MemoryError:
        raise InputError("it holds more values than fit in memory, which is the limit; plan it in parts") from None
    except InputError:
        raise
    except (ValueError, InvalidOperation):
        raise InputError("a number has too many digits; shorten it") from None
    if not isinstance(document, dict):
        raise InputError("it must hold one table of keys and values; `kwg example` writes a file to start from")
    level = [document]
    for _ in range(limits.NESTING):
        children = (child for parent in level for child in (parent.values() if isinstance(parent, dict) else parent))
        level = [child for child in children if isinstance(child, dict | list)]  # type: ignore[misc]
    if level:
        raise InputError(_TOO_DEEP)
    return document


def _json(text: str) -> Any:
    try:
        return json.loads(text, parse_float=cache(Decimal), parse_constant=Decimal, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        remedy = "JSON wants straight double quotes, and allows neither comments nor a comma after the last item"
        raise InputError(f"line {error.lineno}, column {error.colno}: broken JSON ({error.msg}); {remedy}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"duplicate key {key!r} in the table with the keys {list(table)[:6]}; keep one")
    return table


def _toml(text: str) -> dict[str, Any]:
    if len(text) > limits.TOML_BYTES:
        raise InputError(f"it is too large for TOML; the limit is {limits.TOML_BYTES // 10**6} MB, so use JSON")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if _LONG_DOTTED_KEY.search(text):  # tomllib takes quadratic time over one
        raise InputError(_TOO_DEEP)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        remedy = "TOML wants text in straight quotes, a point in decimals, and / in paths"
        raise InputError(f"broken TOML: {error}; {remedy}") from None
