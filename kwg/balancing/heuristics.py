"""The built-in heuristics for any section. Work centres are balanced as the paper's sections are."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from kwg.balancing import lpt_split as paper
from kwg.balancing.arrays import PlainBalancer, SectionArrays
from kwg.balancing.lpt_split_plus import balancer as plus
from kwg.balancing.shop import balancers as shop
from kwg.balancing.thorough import balancer as plain
from kwg.balancing.workspace import answer_of
from kwg.jit.arrays import Ints


@dataclass(frozen=True)
class Heuristic:
    plain: PlainBalancer
    in_shop: Callable[[SectionArrays], Ints]
    keeps_earlier: bool = False  # an earlier answer stays where it is better

    def __call__(self, section: SectionArrays) -> Ints:
        if section.centres is None:
            return self.in_shop(section)
        return section.centre_by_centre(self.plain, section.earlier if self.keeps_earlier else None)


lpt = Heuristic(partial(answer_of, paper.lpt), shop.lpt)
lpt_split = Heuristic(partial(answer_of, paper.lpt_split), shop.lpt_split)
lpt_split_plus = Heuristic(partial(answer_of, plus.lpt_split_plus), shop.lpt_split_plus, keeps_earlier=True)
thorough = Heuristic(plain.thorough, shop.thorough, keeps_earlier=True)
