"""From a genome to its schedule, and back."""

import numpy as np

from kwg.balancing.balancers import Balancer
from kwg.search.evolution.genome import Genome
from kwg.search.finishing.schedule import Schedule, balance_section
from kwg.search.problem import SECTION_PLAN, Problem


def schedule_of(problem: Problem, genome: Genome, balancer: Balancer) -> Schedule:
    """Balances and dispatches every section of a valid genome."""
    return [[balance_section(problem, *section, balancer) for section in variant] for variant in genome.sections()]


def genome_of(problem: Problem, schedule: Schedule) -> Genome:
    sections, kinds = [section for variant in schedule for section in variant], len(problem.kinds)
    unit_counts = np.array([np.bincount(np.array(section.kinds, int), minlength=kinds) for section in sections])
    plans = np.array([(s, *plan) for s, section in enumerate(sections) for plan in section.plans.items()], SECTION_PLAN)
    return Genome.of(unit_counts.reshape(len(schedule), -1, kinds), plans)
