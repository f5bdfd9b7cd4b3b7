"""A routing's steps side by side, as in Op 1, Time 1, Op 2, Time 2; or one step's machines, each with its time."""

from collections import defaultdict
from dataclasses import replace

from kwg.io.tables.columns.headers import MOST_COLUMNS, Choices, Found, Header, candidates
from kwg.io.tables.columns.titles import is_among, loose_key, stem_and_number
from kwg.io.tables.columns.vocabulary import CENTRE, FORECAST, MACHINE, PROCESS, ROUTINGS
from kwg.io.tables.layouts import long
from kwg.model.errors import InputError
from kwg.model.fields import listed


def steps(header: Header, found: Found, needed: list[str], choices: Choices) -> list[Header]:
    """There are none if the table is not laid out so."""
    stems = [stem_and_number(name)[0] for name in header.names]
    families: dict[str, list[int]] = defaultdict(list)  # the columns that differ only in a number
    for column, name in enumerate(header.names[:MOST_COLUMNS]):
        if name and not is_among(stems[column], *PROCESS, *FORECAST):
            families[loose_key(name)].append(column)
    choices = replace(choices, columns={role: _stem(title, families) for role, title in choices.columns.items()})
    repeated = [stem if len(families.get(loose_key(stem), ())) > 1 else "" for stem in stems]
    among_repeated = candidates(repeated, ROUTINGS, choices)
    has_machines = any(is_among(stem, MACHINE, CENTRE) or stem == choices.columns.get("unit") for stem in repeated)
    if "time" not in among_repeated or not ("operation" in among_repeated or has_machines):
        return []
    if any(header.names[MOST_COLUMNS:]):
        cause = f"it has too many columns; the limit for steps side by side is {MOST_COLUMNS}"
        raise InputError(f"{header.sheet.place(header.row)}: {cause}, so write one step a row")
    groups = _groups(header, families, families[loose_key(stems[among_repeated["time"][0]])])
    is_routing = "operation" in among_repeated
    if unpaired := [header.titles[c] for c in among_repeated.get("operation", ()) if groups.get(c) == -1]:
        cause = f"{listed(unpaired)} do not each have a time; title the times alike, as in Time 1 and Time 2"
        raise InputError(f"{header.sheet.place(header.row)}: {cause}")
    headers = []
    for group in sorted(set(groups.values()) - {-1}):
        names = [
            name if c not in groups else stems[c] if groups[c] == group else "" for c, name in enumerate(header.names)
        ]
        own = replace(header, names=names, step=str(group + 1) if is_routing else "")
        roles = {r: c for r, c in candidates(names, ROUTINGS, choices).items() if r != "forecast" or r in found}
        headers += long.steps(own, roles, needed, choices)
    return headers


def _stem(title: str, families: dict[str, list[int]]) -> str:
    """'Machine 1' stands for all of its family."""
    return stem_and_number(title)[0] if len(families.get(loose_key(title), ())) > 1 else title


def _groups(header: Header, families: dict[str, list[int]], times: list[int]) -> dict[int, int]:
    """By column, the step that it belongs to: that with its number, or else with its turn. -1 is none."""
    numbers = {c: stem_and_number(header.names[c])[1] for columns in families.values() for c in columns}
    by_number = {numbers[column]: group for group, column in enumerate(times)}
    groups: dict[int, int] = {}
    for columns in families.values():
        own = {numbers[column] for column in columns}
        if len(own) == len(columns) and own != {""} and own <= by_number.keys() and len(by_number) == len(times):
            groups |= {column: by_number[numbers[column]] for column in columns}
        elif len(columns) > 1:
            groups |= {column: turn if len(columns) == len(times) else -1 for turn, column in enumerate(columns)}
    return groups
