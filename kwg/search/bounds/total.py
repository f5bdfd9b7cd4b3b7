"""The quick bound on a plant's total time: the fewest changeovers, plus the least sum of durations.

To add a bound on either part, give it a module here and take the larger. One that needs time goes into prover.py.
"""

from kwg.search.bounds.durations import least_durations
from kwg.search.bounds.knowledge import Knowledge
from kwg.search.bounds.shop import fewest_shop_variants, least_shop_durations
from kwg.search.bounds.variants import fewest_variants
from kwg.search.forms.problem import Problem


def lower_bound(problem: Problem) -> int:
    return known_at_once(problem).total


def known_at_once(problem: Problem) -> Knowledge:
    if len(problem.processes) == 0:
        return Knowledge(problem.changeover, 0, 0)
    if shop := problem.shop:
        return Knowledge(problem.changeover, fewest_shop_variants(problem, shop), least_shop_durations(problem, shop))
    return Knowledge(problem.changeover, fewest_variants(problem), least_durations(problem))
