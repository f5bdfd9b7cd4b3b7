"""Matches names between two tables, of which one may have lost a number's zeros, or a code or a name."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Self

from kwg.io.sheets.sheet import Formatted
from kwg.io.tables.cells.text import narrow, text_of
from kwg.model.fields import listed

_NUMBER = re.compile(r"0*(\d+)(?:[.,](\d*?)0*)?")
_CODED = re.compile(r"\[([^\]]+)\] ?(.+)")


class PartNumbers:
    def __init__(self, cells: Mapping[str, Any]) -> None:
        """By name, the cell that it came from."""
        self._names = cells
        self._by_number: dict[str, list[str]] = defaultdict(list)
        self._by_part: dict[str, list[str]] = defaultdict(list)  # by their codes, names and narrow forms
        for name, cell in cells.items():
            for part in {narrow(name), *code_and_name(name)} - {"", name}:
                self._by_part[part].append(name)
            if number := _number(cell):
                self._by_number[number].append(name)

    @classmethod
    def of(cls, names: Iterable[str]) -> Self:
        return cls({name: name for name in names})

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def may_match(self, cell: Any) -> bool:
        """Whether it matches one name, or several."""
        try:
            return self.match(cell) is not None
        except ValueError:
            return True

    def match(self, cell: Any) -> str | None:
        """417 is 00417, but 0417 is not: one of the two must be written as a number is. '[P1] Pin' is P1, and Pin."""
        name = text_of(cell)
        if name in self._names:
            return name
        number = _number(cell)
        alike = [
            n for n in self._by_number.get(number, ()) if _is_bare(cell, number) or _is_bare(self._names[n], number)
        ]
        if len(alike) > 1:
            raise ValueError(f"{name!r} may be {listed(alike, last='or')}; write it with its zeros, as text")
        alike = alike or self._by_other_form(narrow(name))
        if len(alike) > 1:
            raise ValueError(f"{name!r} may be {listed(alike, last='or')}; write it in full")
        return alike[0] if alike else None

    def _by_other_form(self, text: str) -> list[str]:
        """Two codes that differ are two processes, even under one name."""
        code, name = code_and_name(text)
        for form in filter(None, (text, code)):
            if found := [form] if form in self._names else self._by_part.get(form):
                return found
        return [name] if name and name in self._names else []


def code_and_name(text: str) -> tuple[str, str]:
    """Of '[code] name'. Both are "" for any other text."""
    found = _CODED.fullmatch(text) if text.startswith("[") else None
    return (found[1], found[2]) if found else ("", "")


def _number(cell: Any) -> str:
    """In its shortest form; "" if it is none."""
    found = _NUMBER.fullmatch(narrow(text_of(cell.value if isinstance(cell, Formatted) else cell)[:60]))
    return "" if not found else f"{found[1]}.{found[2]}" if found[2] else found[1]


def _is_bare(cell: Any, number: str) -> bool:
    return not isinstance(cell, str) or narrow(text_of(cell)) in (number, f"{number}.0")
