"""Whether a method can run on an instance: its changes must leave that feasible, and its balancer must serve it."""

from kwg.balancing.balancers import PluggedIn, find
from kwg.balancing.sections import arrays_of
from kwg.experiment.config import Instance
from kwg.experiment.instances import Named
from kwg.experiment.methods import Method
from kwg.io.read import faults_in
from kwg.model.errors import InputError
from kwg.model.section import Section


def changed_instance(method: Method, named: Named) -> Instance:
    with faults_in(_place(method, named)):
        return method.what_if.applied_to(named.instance)


def require_fit(method: Method, named: Named, instance: Instance) -> None:
    """Refuses a plug-in that cannot be told enough of a shop."""
    if "balancer" not in method.code or instance.is_plain:
        return
    from kwg.search.forms import from_plant  # here, since SciPy would slow every worker for sections

    with faults_in(_place(method, named)):
        balancer = find(method.parameters.balancer)
        if not isinstance(instance, Section):
            from_plant.require_fit(instance, balancer)
        elif isinstance(balancer, PluggedIn):
            balancer.require_fit_for(arrays_of(instance))


def fitting_methods(methods: list[Method], instances: list[Named]) -> tuple[list[Method], list[str]]:
    """For instances that the config was not written for. Each method that does not fit one gets a line instead."""
    fitting = []
    faults = []
    for method in methods:
        try:
            for named in instances:
                require_fit(method, named, changed_instance(method, named))
        except InputError as error:
            faults.append(error.faults[0])
        else:
            fitting.append(method)
    if not fitting:
        raise InputError(*faults)
    return fitting, [f"left out, since it does not fit: {fault}" for fault in faults]


def _place(method: Method, named: Named) -> str:
    return f"method {method.name!r} on {named.name}"
