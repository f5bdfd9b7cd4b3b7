"""What one search has been asked to do."""

from collections.abc import Mapping
from typing import NamedTuple

from kwg.balancing.balancers import Balancer
from kwg.model.plant import Plant
from kwg.plugins.plug_in import PlugIn
from kwg.search.construction.warm_start import Start
from kwg.search.forms.grouping import NamedProblem
from kwg.search.parameters import Parameters
from kwg.search.timetable import Timetable


class Brief(NamedTuple):
    plant: Plant
    named: NamedProblem
    parameters: Parameters
    balancer: Balancer
    operators: Mapping[str, PlugIn]  # the user's own, by role
    start: Start | None
    timetable: Timetable
