"""Makes an earlier plan valid for a changed plant, with as much of its work left on its units as fits."""

from collections import Counter

from kwg.search.construction.feasibility import feasible_variants
from kwg.search.forms.genome import Genome, Section
from kwg.search.forms.problem import Problem, Shop
from kwg.search.forms.shop_sections import Share, grains_needed


def carried_over(problem: Problem, earlier: Genome) -> Genome:
    """The problem has an operation for each step.

    Splits only even the loads out. So they give way to whatever needs their slots, and then come back where they fit.
    """
    assert problem.shop
    shop = problem.shop
    variants = [[_possible(shop, section) for section in variant] for variant in earlier.sections()]
    unsplit = Genome.of_sections(problem, [[_unsplit(shop, section) for section in variant] for variant in variants])
    feasible = feasible_variants(problem, unsplit)
    for variant, before in zip(feasible, variants, strict=False):
        variant[: len(before)] = [_split_again(problem, shop, *pair) for pair in zip(variant, before, strict=False)]
    return Genome.of_sections(problem, feasible).without_empty_variants()


def _possible(shop: Shop, section: Section) -> Section:
    return section._replace(shares=[it for it in section.shares if shop.factors[it[1], section.kinds[it[0]]]])


def _unsplit(shop: Shop, section: Section) -> Section:
    """Of the units that hold the same tools for different steps, that with most of those steps gets them all."""
    counts = Counter((unit, shop.tools[step]) for unit, step, _ in section.shares)
    holders: dict[frozenset[int], list[int]] = {}
    for (unit, tools), _ in counts.most_common():
        holders.setdefault(tools, []).append(unit)
    steps = sorted({step for _, step, _ in section.shares})
    able = ([unit for unit in holders[shop.tools[step]] if shop.factors[step, section.kinds[unit]]] for step in steps)
    return section._replace(shares=[(units[0], step, 1) for step, units in zip(steps, able, strict=True)])


def _split_again(problem: Problem, shop: Shop, section: Section, earlier: Section) -> Section:
    """Each step goes back to those of its earlier units that have room, if there is any."""
    steps = grains_needed(problem, section.plans)
    held = [share for share in section.shares if share[1] in steps]
    magazines = [frozenset[int]() for _ in section.kinds]
    for unit, step, _ in held:
        magazines[unit] |= shop.tools[step]
    back: list[Share] = []
    for unit, step, grains in earlier.shares:
        if step in steps and len(magazines[unit] | shop.tools[step]) <= problem.kinds["slots"][section.kinds[unit]]:
            magazines[unit] |= shop.tools[step]
            back.append((unit, step, grains))
    returned = {step for _, step, _ in back}
    return section._replace(shares=back + [share for share in held if share[1] not in returned])
