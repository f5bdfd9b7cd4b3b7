"""A method's name in its parts, so that a report can join methods that differ in one setting into one line."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from kwg.experiment.config import as_typed

_LABEL = re.compile(r"(?:^| )((\w+)=\S+)")


@dataclass(frozen=True)
class MethodName:
    """`labels` has, by setting, a word such as slots=3 that tells the method from others of its base."""

    base: str
    labels: dict[str, str]

    def __str__(self) -> str:
        return " ".join([self.base, *self.labels.values()]).strip() or "default"

    def without(self, setting: str) -> "MethodName":
        return MethodName(self.base, {key: label for key, label in self.labels.items() if key != setting})

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "MethodName":
        """For a method that a config spells out. Its `name` may end in labels of its own settings, typed by hand."""
        labels = {
            key: f"{key}={as_typed(value) if isinstance(value, Mapping) else value}"
            for key, value in values.items()
            if not isinstance(value, list) and key != "needs"
        }
        if not values.get("name"):
            return cls("", labels)
        typed = cls.parsed(name := str(values["name"]))
        return typed if str(typed) == name and typed.labels.keys() <= labels.keys() else cls(name, {})

    @classmethod
    def parsed(cls, name: str) -> "MethodName":
        """From the whole name, which is all that a config gives and that a result folder of format 1 has to hold."""
        return cls(_LABEL.sub("", name).strip(), {key: label for label, key in _LABEL.findall(name)})
