"""A method's name in its parts, so that a report can join methods that differ in one setting into one line."""

import re
from dataclasses import dataclass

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
    def parsed(cls, name: str) -> "MethodName":
        """For a result folder whose config.json holds only the whole names, as format 1 allows."""
        return cls(_LABEL.sub("", name).strip(), {key: label for label, key in _LABEL.findall(name)})
