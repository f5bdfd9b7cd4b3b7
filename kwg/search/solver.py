"""One search from plant to plan. It only wires the parts; stages.py has what happens in each stage."""

import math
from collections.abc import Mapping
from contextlib import ExitStack

from kwg.balancing.balancers import Balancer
from kwg.jit.parts import load_parts
from kwg.jit.users_random import SEEDING
from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.parallel.deadline import Deadline
from kwg.plugins.plug_in import PlugIn
from kwg.search.brief import Brief
from kwg.search.compiling import load_search
from kwg.search.construction.warm_start import Start
from kwg.search.evolution.initialisation import Initialiser
from kwg.search.evolution.loop import Evolution
from kwg.search.evolution.pace import Pace
from kwg.search.forms.from_plant import require_fit
from kwg.search.forms.grouping import NamedProblem
from kwg.search.genes.pool import GenePool
from kwg.search.incumbent import Incumbent
from kwg.search.parameters import Parameters
from kwg.search.proving import Proving
from kwg.search.stages import begin, evolve, finish
from kwg.search.stopping import Callback, OnGain
from kwg.search.timetable import Timetable
from kwg.search.workers import workers_for


def search(
    plant: Plant,
    parameters: Parameters,
    balancer: Balancer,
    operators: Mapping[str, PlugIn],
    *,
    start: Start | None = None,
    callback: Callback | None = None,
    on_gain: OnGain | None = None,
    isolate: bool = False,
    scheduler: str | None = None,
) -> Plan:
    """With `isolate`, a plug-in runs in another process even for one job, so that its crash can be survived.

    `on_gain` gets a function that builds the best plan so far, from first fit on. Any thread may call that later.
    """
    require_fit(plant, balancer)
    load_search(plant, parameters, balancer)
    load_parts([SEEDING] if operators else [])
    deadline = Deadline(math.inf)
    with ExitStack() as workers:
        pool, balancer = workers.enter_context(
            workers_for(plant, parameters, balancer, deadline, isolate=isolate, scheduler=scheduler)
        )
        timetable = Timetable(parameters, deadline, pool.workers)
        named = NamedProblem.of(plant)
        brief = Brief(plant, named, parameters, balancer, operators, start, timetable)
        initialiser = Initialiser(named, parameters.seed, splitting=parameters.splitting)
        genes = GenePool(named.problem, deadline) if parameters.crossover and "mate" not in operators else None
        may_shrink = parameters.local_search and not operators  # a user's may count on a full population
        pace = Pace.of(parameters, named.problem, may_shrink=may_shrink)
        evolution = Evolution(parameters, pool, deadline, genes, pace)
        proving = Proving(initialiser, parameters, pool.workers, deadline)
        incumbent = Incumbent(brief, evolution, proving, on_gain)
        if not named.processes:
            return incumbent.plan("bound")

        begin(brief, initialiser, evolution, incumbent)
        with incumbent.attached_to_any_error():
            with workers:
                reason = evolve(brief, initialiser, evolution, proving, incumbent, callback)
            return finish(brief, evolution, incumbent, reason)
