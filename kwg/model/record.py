"""The base of everything that is read from a file: frozen, strict about keys, and valid however it was made."""

import warnings
from collections.abc import Generator, Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from datetime import date
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, PydanticDeprecatedSince20, ValidationError

from kwg.model import jsontext
from kwg.model.errors import InputError
from kwg.model.faults import faults_of
from kwg.model.fields import check_format, shown


class Record(BaseModel):
    """pydantic's ways to copy or construct a model skip validation and keep cached values. Here none does."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def from_dict(cls, values: object) -> Self:
        """Builds the record from plain data with the keys of its file."""
        with _raising_input_error(cls, values):
            return cls.model_validate(values)

    def to_dict(self) -> dict[str, Any]:
        """Plain data with the keys of the record's file."""
        return {key: _plain(value) for key, value in self if value is not None}

    def to_json(self) -> str:
        """The text of the record's JSON file."""
        return jsontext.dumps(self.to_dict()) + "\n"

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy with other values for some keys, validated like a new record."""
        if not update:
            return super().model_copy(deep=deep)
        values = {key: value for key, value in self if key in self.model_fields_set}
        return self.from_dict((deepcopy(values) if deep else values) | dict(update))

    def copy(
        self, *, include: Any = None, exclude: Any = None, update: Mapping[str, Any] | None = None, deep: bool = False
    ) -> Self:
        """pydantic's old name for `model_copy`, which can also leave keys out."""
        warnings.warn("`copy` is deprecated; use `model_copy`", PydanticDeprecatedSince20, stacklevel=2)
        if include is None and exclude is None:
            return self.model_copy(update=update, deep=deep)
        kept = self.model_dump(include=include, exclude=exclude, exclude_unset=True, warnings=False)
        return self.from_dict(kept | dict(update or {}))

    @classmethod
    def model_construct(cls, _fields_set: set[str] | None = None, **values: Any) -> Self:  # type: ignore[override]
        """The same as `from_dict`: the kernels rely on every limit."""
        return cls.from_dict(values)

    def __iter__(self) -> Generator[tuple[str, Any], None, None]:
        """The keys and their values, without what is cached beside them."""
        return ((key, getattr(self, key)) for key in type(self).model_fields)

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """A stored pickle lacks the keys that were added since, and may hold cached values of another record.

        So the record takes the state of a new one with the same values. What a state looks like is pydantic's affair.
        """
        super().__setstate__(state)
        values = {key: getattr(self, key) for key in type(self).model_fields if hasattr(self, key)}
        super().__setstate__(super().model_construct(self.model_fields_set, **values).__getstate__())


class Document(Record):
    """A record that is a whole file, and never part of another. Calling its class raises InputError too.

    Other records must not have an `__init__`: pydantic would call it for each nested one, and lose a fault's place.
    """

    def __init__(self, /, **values: Any) -> None:
        with _raising_input_error(type(self), values):
            super().__init__(**values)

    @classmethod
    def from_dict(cls, values: object) -> Self:
        """Builds the record from plain data with the keys of its file."""
        if isinstance(values, dict) and all(isinstance(key, str) for key in values):
            return cls(**values)  # pydantic would call this too, and then run the record's validators a second time
        return super().from_dict(values)


@contextmanager
def _raising_input_error(record: type[Record], values: object) -> Iterator[None]:
    if isinstance(values, Mapping):
        _refuse_at_once(record, values)
    try:
        yield
    except ValidationError as error:
        raise InputError(*faults_of(record, values, error)) from None


def _refuse_at_once(record: type[Record], values: Mapping[Any, Any]) -> None:
    """A newer format's keys are no typing errors, and pydantic would spend seconds on too many entries."""
    if "format" in values and "format" in record.model_fields:
        try:
            check_format(values["format"])
        except ValueError as error:
            raise InputError(f"format: {error}") from None
    for key, value in values.items():
        if not isinstance(key, str):  # and so no keyword for `__init__`
            raise InputError(f"{shown(key)}: this key is not text; put it in quotes")
        rules = record.model_fields[key].metadata if key in record.model_fields else []
        most = next((rule.max_length for rule in rules if hasattr(rule, "max_length")), None)
        if most and isinstance(value, list | tuple) and len(value) > most:
            raise InputError(f"{key}: too many entries; the limit is {most:,}")


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, date):
        return value.isoformat()
    return value.to_dict() if hasattr(value, "to_dict") else value
