"""The built-in balancers as a search calls them in a shop: by pointer, on a loading that the section carries."""

from kwg.balancing.lpt_split import NO_MOVE
from kwg.balancing.shop.changes import may_go_on
from kwg.balancing.shop.levelling import level
from kwg.balancing.shop.lpt_split import make_move, phase_1
from kwg.balancing.shop.view import SectionView, show_loads
from kwg.jit.compiler import c_function


@c_function
def lpt(view: SectionView) -> int:
    phase_1(view.loading, view.status[0].section)
    return show_loads(view)


@c_function
def lpt_split(view: SectionView) -> int:
    section = view.status[0].section
    phase_1(view.loading, section)
    while may_go_on(view.loading) and make_move(view.loading, section).rule != NO_MOVE:
        continue
    return show_loads(view)


@c_function
def levelling(view: SectionView) -> int:
    """Stands for `lpt-split-plus`. It improves the loading from where it stands."""
    level(view.loading, view.status[0].section, view.status[0].exponent)
    return show_loads(view)
