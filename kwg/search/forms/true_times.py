"""Restates a problem so that a section's load is reckoned from the true time of every step."""

import numpy as np

from kwg.balancing.shop.loading import Departments
from kwg.balancing.tools import tools_from
from kwg.jit.arrays import Ints, Structs
from kwg.model import limits
from kwg.search.forms.from_plant import operations_of, plain_homes
from kwg.search.forms.problem import Problem, Shop


def has_own_times(problem: Problem) -> bool:
    """Tells whether the steps of some operation differ in their time."""
    return bool((problem.steps["time"] != problem.operations["grain"][problem.steps["operation"]]).any())


def can_be_restated(problem: Problem) -> bool:
    """Tells whether the restated shop is within the limit on any shop's size."""
    return len(_restated_operations(problem)[0]) * len(problem.kinds) <= limits.SHOP_CELLS


def on_true_times(problem: Problem) -> Problem:
    """Makes a shop with an operation for each time that an operation's steps take. These share its tools.

    Steps and kinds keep their numbers, so a schedule of either problem is one of the other too.
    """
    shop = problem.shop or _as_shop(problem)
    pairs, numbers = _restated_operations(problem)
    origins = pairs["operation"]
    steps = problem.steps.copy()
    steps["operation"] = numbers
    tools = [shop.tools[operation] for operation in origins.tolist()]
    fixtures = shop.fixtures and shop.fixtures._replace(needed=[shop.fixtures.needed[o] for o in origins.tolist()])
    restated = shop._replace(
        fixtures=fixtures,
        factors=shop.factors[origins],
        tools=tools,
        tool_arrays=tools_from(tools, fixtures),
        departments=shop.departments._replace(of_operations=shop.departments.of_operations[origins]),
    )
    return problem._replace(**operations_of(steps, pairs["time"].copy()), shop=restated)


def _restated_operations(problem: Problem) -> tuple[Structs, Ints]:
    """Returns the operation and time of each, and by step its number. Earlier work is kept step by step."""
    pairs = problem.steps[["operation", "time"]]
    return (pairs, np.arange(len(pairs))) if problem.earlier else np.unique(pairs, return_inverse=True)


def _as_shop(problem: Problem) -> Shop:
    """In a plain plant every unit can do every operation at one pace, and each operation has a tool of its own."""
    operations = len(problem.operations)
    kinds = len(problem.kinds)
    tools = [frozenset([operation]) for operation in range(operations)]
    return Shop(
        factors=np.ones((operations, kinds), np.int64),
        one=1,
        tools=tools,
        tool_count=operations,
        tool_arrays=tools_from(tools),
        homes=plain_homes(problem),
        departments=Departments(np.zeros(operations, np.int64), np.zeros(kinds, np.int64)),
        least_load=problem.whole_mean_load,
    )
