"""Makes any genome valid without a search. It is the last resort, since it may add variants."""

import random

import numpy as np

from kwg.search.construction.first_fit import first_fit
from kwg.search.construction.open_sections import OpenSection, Routings
from kwg.search.construction.staffing import fewest_sections
from kwg.search.forms.genome import Genome, Section
from kwg.search.forms.problem import Problem


def made_feasible(problem: Problem, genome: Genome) -> Genome:
    """A valid genome only loses its empty variants."""
    return Genome.of_sections(problem, feasible_variants(problem, genome)).without_empty_variants()


def feasible_variants(problem: Problem, genome: Genome) -> list[list[Section]]:
    """Plans stay while their section has room. Other pieces go where they add the fewest tools, or to new variants."""
    routings = Routings(problem)
    variants = [[_with_what_fits(routings, section) for section in variant] for variant in genome.sections()]
    sections = [section for variant in variants for section in variant]
    missing = problem.processes["forecast"].tolist()
    for section in sections:
        for process, pieces in section.plans.items():
            missing[process] -= pieces
    homeless = {}
    for process in np.argsort(-problem.processes["steps"], kind="stable").tolist():
        if missing[process]:
            by_fit = sorted(sections, key=lambda section: (process not in section.plans, section.lacking(process)))
            if not any(section.add(process, missing[process]) for section in by_fit):
                homeless[process] = missing[process]
    kept = [[section.section() for section in variant] for variant in variants]
    added = first_fit(routings, homeless, fewest_sections(problem), random.Random(0)) if homeless else []
    return kept + added


def _with_what_fits(routings: Routings, section: Section) -> OpenSection:
    kept = routings.open_section(section.kinds)
    kept.take_over(section)
    for process, pieces in section.plans.items():
        kept.add(process, pieces)
    return kept
