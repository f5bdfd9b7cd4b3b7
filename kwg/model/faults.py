"""Rewords pydantic's errors as faults, each with a place, a cause and a remedy."""

from collections.abc import Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from kwg.model.errors import MOST_FAULTS, InputError, suggest
from kwg.model.fields import shown

_OF_OPERATIONS = ("units", "tools")
_EXPECTED = {
    "model_type": "a table of keys and values",
    "dict_type": "a table of keys and values",
    "tuple_type": "a list",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
}


def faults_of(record: type[BaseModel], values: object, error: ValidationError) -> list[str]:
    faults: list[str] = []
    for detail in error.errors(include_url=False)[:MOST_FAULTS]:
        path, kind = detail["loc"], detail["type"]
        cause = detail.get("ctx", {}).get("error")
        if kind == "extra_forbidden" and path[-1] in _OF_OPERATIONS and path[0] in ("units", "processes"):
            causes = ["unknown key here; give it to an operation in `operations`"]
        elif kind == "extra_forbidden":
            causes = [f"unknown key; {suggest(str(path[-1]), _keys_beside(record, path))}"]
        elif kind == "missing":
            causes = ["this key is missing; add it"]
        elif kind in _EXPECTED:
            causes = [f"{shown(detail['input'])} does not belong here; write {_EXPECTED[kind]}"]
        elif cause is not None:
            causes = list(cause.faults) if isinstance(cause, InputError) else [str(cause)]
        else:
            causes = [f"{shown(detail['input'])} is not allowed; {detail['msg'].replace('Input', 'it', 1)}"]
        faults += [f"{_place(values, path)}: {text}" if path else text for text in causes]
    return faults


def _place(values: Any, path: tuple[int | str, ...]) -> str:
    """A path such as processes[2] ('cover').forecast."""
    place = ""
    for key in path:
        try:
            values = values[key]
        except (LookupError, TypeError):
            values = None
        place += f"[{key}]" if isinstance(key, int) else f".{key if key.isprintable() else shown(key)}"
        if isinstance(key, int) and isinstance(values, Mapping) and isinstance(values.get("name"), str):
            place += f" ({shown(values['name'])})"
    return place.removeprefix(".")


def _keys_beside(record: type[BaseModel], path: tuple[int | str, ...]) -> list[str]:
    for key in path[:-1]:
        if isinstance(key, str) and key in record.model_fields:
            record = _record_in(record.model_fields[key].annotation) or record
    return list(record.model_fields)


def _record_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_record_in, get_args(annotation))), None)
