"""Says where methods that differ in their balancer are not on equal terms, and how to make them equal."""

from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from typing import Any

from kwg.experiment.contenders import Contender, contenders_in, grouped, is_of_the_balancer
from kwg.experiment.results_csv import RunRow
from kwg.model.fields import joined, listed
from kwg.search.parameters import AUTO, NONE

MOST_NAMED = 4  # methods in one sentence
FAR_FEWER = 10  # times fewer calls than another balancer gets. Our own compiled ones lie within a third of that
OFF_BUDGET = 1.5  # times more or fewer calls than the budget has, which one generation too many does not explain

_EQUAL_CALLS = (
    'For equal calls, give all of them parameters = { surrogate = "none", effort = 50 } and, with no time limit, '
    "budget = { evaluations = 20_000 }."
)

Groups = list[list[Contender]]  # in each, several balancers have the same settings


def unequal_terms(config: dict[str, Any], rows: Sequence[RunRow] | None = None) -> list[str]:
    """Returns each cause with its remedy. Without the rows of the runs that succeeded, it foresees how they go."""
    contenders = contenders_in(config, rows)
    by_settings = grouped(contenders, attrgetter("other_settings"))
    groups = [group for group in by_settings if len(_by_balancer(group)) > 1]
    causes = [
        *_rebalanced(groups),
        *_steered_unlike(groups),
        *_slowed_down(groups),
        *_off_budget(groups),
        *_given_a_start(groups),
        *_set_differently(_by_balancer(contenders)),
    ]
    return [f"The balancers are not on equal terms. {cause}" for cause in causes]


def _rebalanced(groups: Groups) -> Iterator[str]:
    if on := [one for group in groups for one in group if one.settings.get("rebalance")]:
        yield (
            f"The final re-balance is on for {_names(on)}. There it redoes the balancer's work, which hides "
            "most of the difference. To see it, give all of them parameters = { rebalance = false }."
        )


def _steered_unlike(groups: Groups) -> Iterator[str]:
    unlike = [one for group in groups if not _is_steered_alike(group) for one in group]
    if not unlike:
        return
    steerings = (f"{_names(same)} by {_steering_of(same[0])}" for same in grouped(unlike, _steering_of))
    words = [f"The annealings are not steered alike: {'; '.join(steerings)}."]
    if any(one.is_plug_in and one.has_surrogate for one in unlike):
        words.append("A plug-in that is unlike its surrogate also steers some offspring itself.")
    if any("evaluations" in one.settings for one in unlike):
        words.append("A surrogate's calls do not count as evaluations, so they are free.")
    words.append(_EQUAL_CALLS)
    if any(one.settings["balancer"] in ("thorough", "exact") for one in unlike):
        words.append("With thorough or exact, take effort = 2 and 1_000 evaluations, since each takes long.")
    yield " ".join(words)


def _is_steered_alike(group: list[Contender]) -> bool:
    """Even with the same surrogate, one plug-in may steer some offspring itself and another none."""
    if any(one.is_plug_in and one.has_surrogate for one in group):
        return False
    return len({frozenset().union(*(one.surrogates for one in same)) for same in _by_balancer(group)}) == 1


def _steering_of(contender: Contender) -> str:
    named = sorted(contender.surrogates - {NONE, AUTO})
    words = {NONE: "the balancer itself", AUTO: "a surrogate of kwg's choice"}
    others = [words[key] for key in words if key in contender.surrogates]
    return joined([*others, f"the surrogate {joined(named, 'or')}"] if named else others, "or")


def _slowed_down(groups: Groups) -> Iterator[str]:
    """A Numba function may go through Python too, which only its calls show."""
    slowed = []
    for group in groups:
        unsteered = [one for one in group if not one.has_surrogate]
        if compiled := [one for one in unsteered if not one.is_plain_python]:
            usual = max(one.calls for one in compiled)
            plug_ins = (one for one in unsteered if one.is_plug_in and one.is_ended_by_the_clock)
            slowed += [one for one in plug_ins if one.is_plain_python or FAR_FEWER * one.calls < usual]
    if slowed:
        yield (
            f"Within the time limit, there are far fewer calls for {_names(slowed)} than for a compiled built-in. "
            f"So the ranking is partly of speed, and Python is slow also where Numba calls it. {_EQUAL_CALLS}"
        )


def _off_budget(groups: Groups) -> Iterator[str]:
    counted = (one for group in groups for one in group if one.calls and one.settings.get("evaluations"))
    if off := [one for one in counted if not 1 / OFF_BUDGET < one.calls / one.settings["evaluations"] < OFF_BUDGET]:
        yield (
            f"The calls of {_names(off)} are far from the budget, such as {off[0].calls:,.0f} for "
            f"{off[0].settings['evaluations']:,}. A search stops only after a whole generation, or else by another "
            "rule. Give a smaller effort or more evaluations, and no other limit."
        )


def _given_a_start(groups: Groups) -> Iterator[str]:
    mixed = (group for group in groups if not all(one.takes_start for one in group))
    if helped := [one for group in mixed for one in group if one.takes_start]:
        yield (
            f"In a shop, lpt-split-plus has made the start that is given to {_names(helped)}. To see what is gained "
            "on it, compare with a plug-in that only returns its start; or take that parameter away."
        )


def _set_differently(by_balancer: Groups) -> Iterator[str]:
    """Tells of the balancers that never run with the settings of any method of the first one."""
    if not by_balancer:
        return
    first, *others = by_balancer
    settings = {one.other_settings for one in first}
    if apart := [same[0] for same in others if settings.isdisjoint(one.other_settings for one in same)]:
        nearest = min(first, key=lambda one: len(_differences(one, apart)))
        yield (
            f"Against {nearest.name!r}, not only the balancer differs for {_names(apart)}, but also "
            f"{joined(_differences(nearest, apart))}. If the balancers alone are to be compared, give them the same."
        )


def _differences(one: Contender, others: list[Contender]) -> list[str]:
    """Lists the keys, but for the balancer's, in which any of the others has another value."""
    keys = dict.fromkeys(key for each in [one, *others] for key in each.settings if not is_of_the_balancer(key))
    return [key for key in keys if any(other.settings.get(key) != one.settings.get(key) for other in others)]


def _by_balancer(contenders: Iterable[Contender]) -> Groups:
    return grouped(contenders, attrgetter("balancer"))


def _names(contenders: Iterable[Contender]) -> str:
    return listed((one.name for one in contenders), MOST_NAMED)
