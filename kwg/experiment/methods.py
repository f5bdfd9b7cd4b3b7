"""A config's methods, each with its parameters, its changes to the instances and its plug-ins."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kwg.balancing.balancers import PluggedIn, find, is_instant
from kwg.experiment.arguments import PlugInTable, column_of, require_parameters
from kwg.experiment.config import FILES, Config
from kwg.experiment.instances import files_matching
from kwg.experiment.method_names import MethodName
from kwg.experiment.specifications import lacking_library, left_out, specifications
from kwg.experiment.what_if import WhatIf
from kwg.io.documents import read_document
from kwg.io.presets import PRESETS, parameters_from, preset_path, with_anchored_plug_ins
from kwg.io.read import faults_in
from kwg.model.errors import InputError, suggest
from kwg.model.fields import repeated_names
from kwg.plugins.bundle import Bundle, bundle_of
from kwg.plugins.plug_in import PlugIn
from kwg.plugins.references import anchored, load_function
from kwg.search.parameters import AUTO, Parameters

_SECTION_KEYS = [
    "name",
    "needs",
    "solver",
    "balancer",
    "time_limit",
    "add_units",
    "like",
    "add_slots",
    "slots",
    "set_up_factor",
]


@dataclass(frozen=True)
class Method:
    """`code` has its plug-ins by role: a balancer and operators, or else a solver, which takes the whole instance."""

    name_parts: MethodName
    parameters: Parameters
    what_if: WhatIf
    code: dict[str, Bundle]
    arguments: dict[str, dict[str, Any]]  # of those plug-ins, by role
    steered: bool = False  # whether a surrogate may stand in for its balancer
    in_numba: bool = False  # whether its balancer is a Numba plug-in
    takes_start: bool = False  # whether its balancer is a plug-in that takes the keyword `start`

    @property
    def is_solver(self) -> bool:
        return "solver" in self.code

    @property
    def name(self) -> str:
        return str(self.name_parts)

    def settings(self) -> dict[str, Any]:
        """All that a result depends on. A plug-in counts by its source, wherever that lies."""
        settings = self.parameters.recorded(seed=None)
        if self.steered:
            settings.setdefault("surrogate", AUTO)
        if self.is_solver:
            del settings["balancer"]
        for role, bundle in self.code.items():
            settings[role] = bundle.identity
            settings |= {column_of(role, key): value for key, value in sorted(self.arguments[role].items())}
            if bundle.data:
                settings[column_of(role, FILES)] = bundle.data_identity
        return settings | self.what_if.to_dict()


def load_methods(config: Config, folder: Path, *, sections: bool) -> list[Method]:
    methods = []
    budget = config.budget.model_copy(update={"timeout": None}).to_dict()
    for place, name, values in specifications(config):
        with faults_in(place):
            if not lacking_library(values):
                if config.balancers and not sections and not _sets_rebalance(values, folder):
                    values["rebalance"] = False
                methods.append(_method(name, budget, values, folder, sections))
    if not methods:
        raise InputError(*left_out(config))
    if faults := repeated_names("methods", (method.name for method in methods)):
        raise InputError(*faults, "a method gets a name of your choice in `methods`, by its key `name`")
    names = [method.name for method in methods]
    if config.baseline is not None and config.baseline not in names:
        raise InputError(f"baseline: there is no method {config.baseline!r}; {suggest(config.baseline, names)}")
    return methods


def _sets_rebalance(values: Mapping[str, Any], folder: Path) -> bool:
    """Tells whether the config or a preset of the user's has the key. Ours only list what holds without them."""
    if "rebalance" in values:
        return True
    if "preset" not in values or values["preset"] in PRESETS:
        return False
    with faults_in(path := preset_path(str(values["preset"]), folder)):
        return "rebalance" in read_document(path)


def _method(name: MethodName, budget: dict[str, Any], values: dict[str, Any], folder: Path, sections: bool) -> Method:
    if sections and (unused := [key for key in values if key not in _SECTION_KEYS]):
        raise InputError(f"{unused[0]} is for plants, and these instances are sections; give plants, or remove it")
    tables = {role: table for role, table in values.items() if isinstance(table, PlugInTable)}
    values = values | {role: table.function for role, table in tables.items()}
    what_if = WhatIf.from_dict({key: value for key, value in values.items() if key in WhatIf.model_fields})
    given = budget | {key: value for key, value in values.items() if key in Parameters.model_fields}
    given = with_anchored_plug_ins(({"balancer": "thorough"} if sections else {}) | given, folder)
    parameters = parameters_from(preset_path(str(values["preset"]), folder) if "preset" in values else None, given)
    if "solver" in values:
        reference = anchored(str(values["solver"]), folder)
        solver = PlugIn(reference, load_function(reference), reference)
        return Method(name, parameters, what_if, *_code({"solver": solver}, tables, folder))
    chosen = find(parameters.balancer)
    plug_ins = {"balancer": chosen.plug_in} if isinstance(chosen, PluggedIn) else {}
    if not sections:
        from kwg.search.evolution.plug_ins import find_operators  # here, since it would slow every worker for sections

        plug_ins |= find_operators(parameters)
    for role, table in tables.items():
        if role not in plug_ins and (table.arguments or table.files):
            raise InputError(f"{role}: {table.function!r} is built in, and takes no arguments or files; remove them")
    return Method(
        name,
        parameters,
        what_if,
        *_code(plug_ins, tables, folder),
        steered=not sections and not is_instant(chosen),
        in_numba=isinstance(chosen, PluggedIn) and chosen.is_in_numba,
        takes_start=isinstance(chosen, PluggedIn) and "start" in chosen.keywords.taken,
    )


def _code(
    plug_ins: dict[str, PlugIn], tables: dict[str, PlugInTable], folder: Path
) -> tuple[dict[str, Bundle], dict[str, dict[str, Any]]]:
    """Returns the bundles and the arguments of the plug-ins, by role."""
    bundles = {}
    arguments = {}
    for role, plug_in in plug_ins.items():
        if plug_in.reference is None:
            raise InputError(f"{role}: a run's process cannot import {plug_in.name}; put the function in a file")
        table = tables.get(role, PlugInTable(plug_in.reference, {}, []))
        require_parameters(role, plug_in.function, table.arguments)
        with faults_in(f"{role}.{FILES}"):
            data = [file.resolve() for pattern in table.files for file in files_matching(pattern, folder)]
        bundles[role] = bundle_of(plug_in.reference, data)
        arguments[role] = table.arguments
    return bundles, arguments
