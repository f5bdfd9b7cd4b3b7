"""The balancers' kernels, in the parts in which they are compiled. Each is loaded by balancing a tiny section."""

from collections.abc import Collection

from kwg.balancing import heuristics
from kwg.balancing.shop import in_search
from kwg.balancing.shop.balancers import TINY, any_view
from kwg.balancing.thorough.balancer import load_thorough
from kwg.jit.parts import Part


def _load_lpt() -> None:
    heuristics.lpt(TINY)
    heuristics.lpt_split(TINY)


def _load_lpt_split_plus() -> None:
    heuristics.lpt_split_plus(TINY)


def _load_shop_lpt() -> None:
    heuristics.lpt_split.in_shop(TINY)
    in_search.lpt.pointer(any_view())
    in_search.lpt_split.pointer(any_view())


def _load_shop_lpt_split_plus() -> None:
    """In a search every section has an earlier answer, so the kernel that anneals one is not needed."""
    heuristics.lpt_split.in_shop(TINY)
    _load_levelling()


def _load_levelling() -> None:
    in_search.levelling.pointer(any_view())


def _load_shop_thorough() -> None:
    heuristics.lpt_split_plus.in_shop(TINY)


LPT = Part("lpt-split", _load_lpt)
LPT_SPLIT_PLUS = Part("lpt-split-plus", _load_lpt_split_plus)
THOROUGH = Part("thorough", load_thorough)
SHOP_LPT = Part("lpt-split for shops", _load_shop_lpt)
SHOP_LPT_SPLIT_PLUS = Part("lpt-split-plus for shops", _load_shop_lpt_split_plus)
LEVELLING = Part("the re-balance", _load_levelling)
SHOP_THOROUGH = Part("thorough for shops", _load_shop_thorough)

# By balancer, what a search needs for plain sections and work centres, and for other sections of a shop.
FOR_PLAIN_SECTIONS = {"lpt-split-plus": LPT_SPLIT_PLUS, "lpt-split": LPT, "lpt": LPT, "thorough": THOROUGH}
FOR_SHOPS = {"lpt-split-plus": SHOP_LPT_SPLIT_PLUS, "lpt-split": SHOP_LPT, "lpt": SHOP_LPT, "thorough": SHOP_THOROUGH}
HEURISTICS = list(FOR_SHOPS)


def parts_for(balancers: Collection[str | None], *, plain_sections: bool, shops: bool) -> list[Part]:
    """Lists the parts of the built-in balancers among these, the slowest to compile first."""
    tables = [FOR_SHOPS] * shops + [FOR_PLAIN_SECTIONS] * plain_sections
    return list(dict.fromkeys(table[name] for name in HEURISTICS if name in balancers for table in tables))
