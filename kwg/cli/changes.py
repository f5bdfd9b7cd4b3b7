"""What `kwg solve --start` prints of the changes from the earlier plan."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING, TypeAlias

from kwg.cli.terminal import print_table

if TYPE_CHECKING:
    from kwg.model.changes import Change
    from kwg.model.plan import Plan
    from kwg.model.plant import Plant
    from kwg.search.construction.warm_start import Start

MOST_ROWS = 30  # more changes are summed up by variant
MOST_NAMED = 6  # machines in such a row

_Change: TypeAlias = "Change[tuple[str, str, str]]"


def print_changes(start: "Start", plan: "Plan", plant: "Plant") -> None:
    from kwg.model.changes import changes_between, lines_of, matched_variants
    from kwg.model.fields import counted
    from kwg.report.wording import in_order

    before = lines_of(plant, start.variants)
    now = lines_of(plant, plan.variants)
    matched = matched_variants(before, now)
    changes = changes_between(before, now, matched)
    lines = sum(map(len, before))
    dropped, added, altered = _counts(changes)
    stay = f"{lines - dropped} of {counted(lines, 'line')} of work stay"
    print(f"\nChanges: {stay}, {altered} of them with another quantity; {dropped} dropped, {added} added.")
    for sentence in _renumbering(matched, start.done):
        print(sentence)
    if len(changes) > MOST_ROWS:
        print_table([["Variant", "Machines", "Dropped", "Added", "Other quantity"], *_by_variant(changes)], labels=2)
    elif changes:
        rows = [[_variant(it), *map(in_order, it.key), str(it.before), str(it.now)] for it in changes]
        print_table([["Variant", "Machine", "Product", "Operation", "Before", "Now"], *rows], labels=4)
    print()


def _renumbering(matched: Sequence[int | None], done: int) -> Iterator[str]:
    """Says which variants are new, and which had other numbers, with one sentence for neighbours."""
    shifts = ((now + 1, None if was is None else was + done - now) for now, was in enumerate(matched))
    for shift, neighbours in groupby(shifts, itemgetter(1)):
        first, *others = (number for number, _ in neighbours)
        if shift is None:
            yield f"Variants {first} to {others[-1]} are new." if others else f"Variant {first} is new."
        elif shift and others:
            yield f"Variants {first} to {others[-1]} were {first + shift} to {others[-1] + shift}."
        elif shift:
            yield f"Variant {first} was variant {first + shift}."


def _counts(changes: Sequence[_Change]) -> tuple[int, int, int]:
    """Counts the lines that are dropped, those that are added, and those with another quantity."""
    dropped = sum(not change.now for change in changes)
    added = sum(not change.before for change in changes)
    return dropped, added, len(changes) - dropped - added


def _variant(change: _Change) -> str:
    return "gone" if change.variant is None else str(change.variant + 1)


def _by_variant(changes: Sequence[_Change]) -> list[list[str]]:
    from kwg.model.fields import listed
    from kwg.report.wording import in_order

    groups = ((variant, list(its)) for variant, its in groupby(changes, _variant))
    return [
        [variant, in_order(listed(dict.fromkeys(change.key[0] for change in its), MOST_NAMED)), *map(str, _counts(its))]
        for variant, its in groups
    ]
