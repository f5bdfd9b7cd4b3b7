"""A config's methods: all combinations of balancers, presets and parameter values, and any that it spells out."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import Any

from kwg.balancing.balancers import PluggedIn, find, is_instant
from kwg.experiment.config import Config, grid
from kwg.experiment.method_names import MethodName
from kwg.experiment.what_if import WhatIf
from kwg.io.presets import parameters_from, preset_path, with_anchored_plug_ins
from kwg.io.read import faults_in
from kwg.model.errors import InputError, suggest
from kwg.model.fields import repeated_names, shown
from kwg.plugins.bundle import Bundle, bundle_of
from kwg.plugins.references import anchored, load_function
from kwg.search.parameters import AUTO, Parameters

_SET_BY_THE_RUNNER = {"seed": "list them in `seeds`", "jobs": "every run gets one core, and --jobs runs go at once"}
_KEYS = ["name", "needs", "preset", "solver", *WhatIf.model_fields, *Parameters.model_fields]
_SECTION_KEYS = ["name", "needs", "solver", "balancer", "time_limit", "add_units", "like", "add_slots", "slots"]


@dataclass(frozen=True)
class Method:
    """`code` has its plug-ins by role: a balancer and operators, or else a solver, which takes the whole instance."""

    name_parts: MethodName
    parameters: Parameters
    what_if: WhatIf
    code: dict[str, Bundle]
    steered: bool = False  # whether a surrogate may stand in for its balancer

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
        return settings | {role: bundle.identity for role, bundle in self.code.items()} | self.what_if.to_dict()


def load_methods(config: Config, folder: Path, *, sections: bool) -> list[Method]:
    methods, budget = [], config.budget.model_copy(update={"timeout": None}).to_dict()
    for place, name, values in _specifications(config):
        with faults_in(place):
            if not _lacking(values):
                methods.append(_method(name, budget, values, folder, sections))
    if not methods:
        raise InputError(*left_out(config))
    if faults := repeated_names("methods", (method.name for method in methods)):
        raise InputError(*faults)
    names = [method.name for method in methods]
    if config.baseline is not None and config.baseline not in names:
        raise InputError(f"baseline: there is no method {config.baseline!r}; {suggest(config.baseline, names)}")
    return methods


def left_out(config: Config) -> list[str]:
    """A line for each method that `needs` a library which is not installed."""
    return [
        f"the method {str(name)!r} is left out; to add it, install {library}"
        for _, name, values in _specifications(config)
        if (library := _lacking(values))
    ]


def count_methods(config: Config) -> int:
    return sum(1 for _ in _specifications(config))


def _specifications(config: Config) -> Iterator[tuple[str, MethodName, dict[str, Any]]]:
    """The place in the config, the name and the values of each method. `parameters` apply to all of them."""
    bases: list[tuple[str, MethodName, Mapping[str, Any]]] = []
    if config.presets or config.balancers or not config.methods:
        for preset, balancer in product(config.presets or [None], config.balancers or [None]):
            name = MethodName(" ".join(filter(None, [preset and Path(preset).stem, balancer])), {})
            chosen = {key: value for key, value in (("preset", preset), ("balancer", balancer)) if value}
            bases.append((f"method {str(name)!r}", name, chosen))
    for number, values in enumerate(config.methods):
        bases.append((f"methods[{number}]", MethodName.of(values), values))
    _check_keys("parameters", config.parameters)
    for place, name, base in bases:
        _check_keys(place, base)
        for values, swept in grid({**config.parameters, **base}):
            yield place, MethodName(name.base, name.labels | swept), values


def _lacking(values: Mapping[str, Any]) -> str | None:
    if (library := values.get("needs")) is None:
        return None
    if not (isinstance(library, str) and library.isidentifier()):
        raise InputError(
            f'needs: {shown(library)} is no name of a library; write one as it is imported, such as "ortools"'
        )
    return None if find_spec(library) else library


def _check_keys(place: str, values: Mapping[str, Any]) -> None:
    for key in values:
        if key in _SET_BY_THE_RUNNER:
            raise InputError(f"{place}.{key}: this is not set here; {_SET_BY_THE_RUNNER[key]}")
        if key not in _KEYS:
            raise InputError(f"{place}.{key}: unknown key; {suggest(key, _KEYS)}")


def _method(name: MethodName, budget: dict[str, Any], values: dict[str, Any], folder: Path, sections: bool) -> Method:
    if sections and (unused := [key for key in values if key not in _SECTION_KEYS]):
        raise InputError(f"{unused[0]} is for plants, and these instances are sections; remove it")
    what_if = WhatIf.from_dict({key: value for key, value in values.items() if key in WhatIf.model_fields})
    given = budget | {key: value for key, value in values.items() if key in Parameters.model_fields}
    given = with_anchored_plug_ins(({"balancer": "thorough"} if sections else {}) | given, folder)
    parameters = parameters_from(preset_path(str(values["preset"]), folder) if "preset" in values else None, given)
    if "solver" in values:
        load_function(reference := anchored(str(values["solver"]), folder))
        return Method(name, parameters, what_if, {"solver": bundle_of(reference)})
    chosen = find(parameters.balancer)
    plug_ins = {"balancer": chosen.plug_in} if isinstance(chosen, PluggedIn) else {}
    if not sections:
        from kwg.search.evolution.plug_ins import find_operators  # here, since it would slow every worker for sections

        plug_ins |= find_operators(parameters)
    code = {role: bundle_of(plug_in.reference) for role, plug_in in plug_ins.items() if plug_in.reference}
    return Method(name, parameters, what_if, code, steered=not sections and not is_instant(chosen))
