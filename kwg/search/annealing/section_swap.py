"""Two sections with equal units swap variants. That changes neither section, so it needs no evaluator."""

from kwg.jit.compiler import inner
from kwg.jit.rng import below, tolerance
from kwg.search.annealing.costs import cost_rise, update_variant
from kwg.search.annealing.lateness import pass_pieces, update_lateness
from kwg.search.annealing.state import SearchState
from kwg.search.forms.problem import Problem, has_dates

SECTION_SWAP = 0.02  # the chance of such a move; it is cheap, but few pairs of sections gain by one


@inner
def try_section_swap(problem: Problem, state: SearchState) -> None:
    variants, sections_per_variant = state.variant_sections.shape
    first = below(state.rng, variants)
    second = below(state.rng, variants)
    here = first, below(state.rng, sections_per_variant)
    there = second, below(state.rng, sections_per_variant)
    sections = state.variant_sections[here], state.variant_sections[there]
    for kind in range(len(problem.kinds)):
        if state.unit_counts[sections[0], kind] != state.unit_counts[sections[1], kind]:
            return
    _put(problem, state, sections[1], here)
    _put(problem, state, sections[0], there)
    if cost_rise(problem, state, sections) <= tolerance(state.rng, state.status[0].temperature):
        for section in sections:
            state.sections[section].changed = 1
            update_variant(problem, state, state.sections[section].variant)
        if has_dates(problem):
            update_lateness(problem, state)
    else:
        _put(problem, state, sections[0], here)
        _put(problem, state, sections[1], there)


@inner
def _put(problem: Problem, state: SearchState, section: int, place: tuple[int, int]) -> None:
    """A place is a variant, and an index among its sections."""
    if has_dates(problem):
        state.status[0].trial += 1
        for plan in state.plans[section, : state.sections[section].processes]:
            pass_pieces(problem, state, plan.process, plan.pieces, state.sections[section].variant, place[0])
    state.variant_sections[place] = section
    state.sections[section].variant = place[0]
