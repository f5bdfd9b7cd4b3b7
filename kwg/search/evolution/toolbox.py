"""The DEAP toolbox, for our loop and for anyone's. An operator is a function in this folder and a line here."""

from collections.abc import Mapping
from typing import TypeAlias

from deap import base

from kwg.plugins.plug_in import PlugIn
from kwg.search.evolution.crossover import mate
from kwg.search.evolution.evaluation import Evaluation
from kwg.search.evolution.individual import Individual
from kwg.search.evolution.initialisation import Initialiser
from kwg.search.evolution.mutation import mutate, prune
from kwg.search.evolution.plug_ins import guarded
from kwg.search.evolution.selection import fittest, tournament
from kwg.search.evolution.variation import var_or
from kwg.search.genes.pool import GenePool

TOURNAMENT = 4  # half the default population: a large plant gets few generations, so selection has to be hard

Toolbox: TypeAlias = base.Toolbox


def toolbox_of(
    initialiser: Initialiser, evaluation: Evaluation, operators: Mapping[str, PlugIn], pool: GenePool | None = None
) -> Toolbox:
    """Our operators draw from the individuals' generator, so searches disturb neither each other nor their caller."""
    toolbox = Toolbox()
    toolbox.register("individual", initialiser.individual)
    toolbox.register("population", initialiser.population)
    toolbox.register("clone", Individual.offspring)
    toolbox.register("evaluate", evaluation.__call__)
    toolbox.register("select", tournament, tournsize=TOURNAMENT)
    toolbox.register("mate", mate, pool=pool, exchanges=not (pool and evaluation.parameters.local_search))
    toolbox.register("mutate", mutate)
    toolbox.register("vary", var_or)
    toolbox.register("prune", prune)
    toolbox.register("survive", fittest)
    for role, operator in operators.items():
        toolbox.register(role, guarded(role, operator))
    return toolbox
