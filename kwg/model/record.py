"""The base of everything that is read from a file: frozen, strict about keys, and failing with InputError."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from kwg.model import jsontext
from kwg.model.errors import InputError, suggest
from kwg.model.fields import check_format, shown

_EXPECTED = {
    "model_type": "a table of keys and values",
    "dict_type": "a table of keys and values",
    "tuple_type": "a list",
    "string_type": "text in quotes",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
}

if TYPE_CHECKING:
    _Meta = type
else:

    class _Meta(type(BaseModel)):
        # Not __init__, which pydantic would call for nested records too, and so lose their place.
        def __call__(cls, /, **values: Any) -> Any:
            return cls.from_dict(values)


class Record(BaseModel, metaclass=_Meta):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def from_dict(cls, values: object) -> Self:
        """Builds the record from plain data with the keys of its file."""
        if isinstance(values, Mapping) and "format" in values and "format" in cls.model_fields:
            try:
                check_format(values["format"])  # first: a newer format's keys are no typing errors
            except ValueError as error:
                raise InputError(f"format: {error}") from None
        for key, field in cls.model_fields.items():  # before pydantic spends seconds on the entries
            most = next((rule.max_length for rule in field.metadata if hasattr(rule, "max_length")), None)
            if most and isinstance(values, Mapping) and isinstance(values.get(key), list) and len(values[key]) > most:
                raise InputError(f"{key}: too many entries; the limit is {most:,}")
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(*_faults(cls, values, error)) from None

    def to_dict(self) -> dict[str, Any]:
        """Plain data with the keys of the record's file."""
        values = ((key, getattr(self, key)) for key in type(self).model_fields)
        return {key: _plain(value) for key, value in values if value is not None}

    def to_json(self) -> str:
        """The text of the record's JSON file."""
        return jsontext.dumps(self.to_dict()) + "\n"


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value.to_dict() if hasattr(value, "to_dict") else value


def _faults(record: type[Record], values: object, error: ValidationError) -> list[str]:
    faults: list[str] = []
    for detail in error.errors(include_url=False)[:1000]:
        path, kind = detail["loc"], detail["type"]
        cause = detail.get("ctx", {}).get("error")
        if kind == "extra_forbidden":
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


def _keys_beside(record: type[Record], path: tuple[int | str, ...]) -> list[str]:
    for key in path[:-1]:
        if isinstance(key, str) and key in record.model_fields:
            record = _record_in(record.model_fields[key].annotation) or record
    return list(record.model_fields)


def _record_in(annotation: Any) -> type[Record] | None:
    if isinstance(annotation, type) and issubclass(annotation, Record):
        return annotation
    return next(filter(None, map(_record_in, get_args(annotation))), None)
