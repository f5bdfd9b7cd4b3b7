"""The move in which two sections with equal units swap variants. It changes no section, so it needs no balancing."""

from kwg.jit.compiler import inner
from kwg.jit.rng import below, tolerance
from kwg.search.local_search.costs import cost_rise, update_variant
from kwg.search.local_search.state import SearchState
from kwg.search.problem import Problem

SECTION_SWAP = 0.02  # the share of such moves; they are cheap, but few pairs of sections gain by one


@inner
def try_section_swap(problem: Problem, state: SearchState, temperature: float) -> None:
    variants, sections_per_variant = state.variant_sections.shape
    first, second = below(state.rng, variants), below(state.rng, variants)
    here, there = below(state.rng, sections_per_variant), below(state.rng, sections_per_variant)
    a, b = state.variant_sections[first, here], state.variant_sections[second, there]
    for kind in range(len(problem.kinds)):
        if state.unit_counts[a, kind] != state.unit_counts[b, kind]:
            return
    _put(state, b, first, here)
    _put(state, a, second, there)
    if cost_rise(problem, state, a, b) <= tolerance(state.rng, temperature):
        for section in (a, b):
            state.sections[section].changed = 1
            update_variant(problem, state, state.sections[section].variant)
    else:
        _put(state, a, first, here)
        _put(state, b, second, there)


@inner
def _put(state: SearchState, section: int, variant: int, index: int) -> None:
    state.variant_sections[variant, index], state.sections[section].variant = section, variant
