"""From a genome to its schedule, and back."""

from kwg.balancing.balancers import Balancer
from kwg.search.evolution.genome import Genome, Section
from kwg.search.finishing.schedule import Schedule, balance_section, shares_of
from kwg.search.problem import Problem


def schedule_of(problem: Problem, genome: Genome, balancer: Balancer) -> Schedule:
    """Balances and dispatches every section of a valid genome."""
    return [[balance_section(problem, balancer, *section) for section in variant] for variant in genome.sections()]


def genome_of(problem: Problem, schedule: Schedule) -> Genome:
    variants = [[Section(s.kinds, s.plans, shares_of(problem, s)) for s in variant] for variant in schedule]
    return Genome.of_sections(problem, variants)
