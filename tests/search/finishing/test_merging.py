import pytest
from shops import shop_of

import kwg

BOTH = {"units": {"M1": 1, "M2": 2}, "tools": ["x", "y"]}


@pytest.mark.parametrize(("sawn", "turning"), [(90, {"M1": 90}), (89, {"M1": 60, "M2": 60})])
def test_a_split_stays_only_if_the_variant_would_be_longer_without(sawn, turning):
    plant = shop_of([(1, {"turn": 90, "saw": sawn})], {"turn": BOTH, "saw": {"units": ["M3"]}}, [2, 2, 1])
    toolbox = kwg.make_toolbox(plant, effort=0)
    individual = toolbox.individual()
    individual.variants = [[{"plans": {"P1": 1}, "shares": {"M1": {"turn": 2}, "M2": {"turn": 1}, "M3": {"saw": 1}}}]]
    assert len(toolbox.plan(individual).variants[0].units) == 3
    (variant,) = toolbox.plan(individual, rebalance=True).variants
    assert {unit.name: unit.load for unit in variant.units} == turning | {"M3": sawn}
