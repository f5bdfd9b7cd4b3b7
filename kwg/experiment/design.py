"""A config resolved to its runs: every method on every instance, with every seed."""

import hashlib
import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from kwg.experiment.breakdown import check_breakdown, with_breakdown_for_files
from kwg.experiment.config import Config, Instance, check_runs, config_from
from kwg.experiment.fit import changed_instance, fitting_methods, require_fit
from kwg.experiment.instances import Named, count_instances, load_instances
from kwg.experiment.methods import Method, load_methods
from kwg.experiment.specifications import count_methods, left_out
from kwg.io.documents import read_document
from kwg.io.read import faults_in
from kwg.model import jsontext
from kwg.model.errors import InputError
from kwg.model.fields import listed
from kwg.model.plant import Plant
from kwg.model.section import Section
from kwg.model.version import FORMAT, __version__
from kwg.parallel.supervised import Limit

BUILT_IN_SECONDS = 0.05  # for a built-in balancer on a section: about what the slowest, `thorough`, takes
# A run is ended once it is over its time limit by a share of that, and by these seconds: enough for a solver to build
# its model, and for a busy machine. Loading and warming up its plug-ins is allowed as long, and at least these seconds.
MARGIN_SHARE, MARGIN_SECONDS = 0.5, 20


@dataclass(frozen=True)
class Run:
    """`key` digests all that the result depends on, so a result is reused only while none of it changes."""

    key: str
    instance_name: str
    instance_key: str
    instance: Instance
    method: Method
    seed: int
    limit: Limit
    limit_to_warm_up: Limit

    @property
    def longest(self) -> float:
        """In seconds; infinite without a time limit, and short for a built-in balancer that needs none."""
        if isinstance(self.instance, Section) and self.method.parameters.balancer != "exact" and not self.method.code:
            return BUILT_IN_SECONDS
        budget = self.method.parameters.seconds
        return min(budget, self.limit.seconds) if math.isfinite(budget) else budget


@dataclass(frozen=True)
class Design:
    path: Path
    config: Config
    instances: list[Named]
    methods: list[Method]
    runs: list[Run]
    left_out: list[str]  # a line for each method that cannot run here
    notes: list[str]  # a line for each thing that kwg has assumed

    def added_units(self) -> list[str]:
        """Where methods add to a shop, a line for each that says what."""
        own = {named.name: len(named.instance.units) for named in self.instances}
        lines = (
            f"{run.method.name} on {run.instance_name} adds {listed(unit.name for unit in added)}"
            for run in self.runs
            if (added := run.instance.units[own[run.instance_name] :]) and not run.instance.is_plain
        )
        return list(dict.fromkeys(lines))

    def _traits(self) -> dict[str, dict[str, bool]]:
        """By method, what decides the terms of a plug-in balancer. Only in a shop is `start` the search's own."""
        has_shops = not all(named.instance.is_plain for named in self.instances)
        return {
            method.name: {"in_numba": method.in_numba, "takes_start": has_shops and method.takes_start}
            for method in self.methods
            if "balancer" in method.code
        }

    def resolved(self) -> dict[str, Any]:
        """What the result folder needs to stand without the config."""
        return {
            "format": FORMAT,
            "title": self.config.title or self.path.stem,
            "baseline": self.config.baseline,
            "breakdown": self.config.breakdown.to_dict(),
            "instances": {named.name: named.factors for named in self.instances},
            "methods": {method.name: method.settings() for method in self.methods},
            "method_names": {method.name: asdict(method.name_parts) for method in self.methods},
            **({"added_units": added} if (added := self.added_units()) else {}),
            **({"left_out": self.left_out} if self.left_out else {}),
            **({"notes": self.notes} if self.notes else {}),
            "traits": self._traits(),
            "runs": [
                {
                    "instance": r.instance_name,
                    "method": r.method.name,
                    "seed": r.seed,
                    "key": r.key,
                    "instance_key": r.instance_key,
                }
                for r in self.runs
            ],
        }


def read_config(path: Path) -> Config:
    with faults_in(path):
        return config_from(read_document(path))


def read_design(path: Path, instead: list[Path] | None = None, **budget: float | None) -> Design:
    """Validates everything, plug-ins included. `instead` and `budget` replace the config's instances and keys."""
    config = read_config(path)
    given = {key: value for key, value in budget.items() if value is not None}
    config = config.model_copy(update={"budget": config.budget.model_copy(update=given)})
    with faults_in(path):
        seeds = list(dict.fromkeys(config.seeds))
        if not seeds:
            raise InputError("seeds: the list is empty; give at least one")
        entries = tuple(map(str, instead)) if instead else config.instances
        check_runs(count_instances(entries) * count_methods(config) * len(seeds))
        instances = load_instances(entries, Path() if instead else path.parent)
        methods = load_methods(config, path.parent, sections=isinstance(instances[0].instance, Section))
        check_runs(len(instances) * len(methods) * len(seeds))
        if "time_limit" in given and all(m.parameters.time_limit != config.budget.time_limit for m in methods):
            raise InputError("--time-limit changes nothing, since each method has its own; edit those, in a copy")
        omitted = left_out(config)
        notes = _notes_on(config, instances, methods)
        if instead:
            methods, misfits = fitting_methods(methods, instances)
            config, replaced = with_breakdown_for_files(config, instances, methods)
            omitted += misfits
            notes += replaced
        check_breakdown(config, instances, methods)
        runs = [run for named in instances for run in _runs_on(named, methods, seeds, config.budget.timeout)]
    return Design(path, config, instances, methods, runs, omitted, notes)


def _notes_on(config: Config, instances: list[Named], methods: list[Method]) -> list[str]:
    is_off = not all(method.parameters.rebalance for method in methods if not method.is_solver)
    if (
        config.balancers
        and "rebalance" not in config.parameters
        and isinstance(instances[0].instance, Plant)
        and is_off
    ):
        return [
            "A config that lists balancers has no final re-balance, unless it has parameters = { rebalance = true }."
        ]
    return []


def _runs_on(named: Named, methods: list[Method], seeds: list[int], timeout: float | None) -> list[Run]:
    runs, changed = [], {}
    for method in methods:
        if method.what_if not in changed:
            instance = changed_instance(method, named)
            changed[method.what_if] = instance, _digest(instance.to_json())
        instance, instance_key = changed[method.what_if]
        require_fit(method, named, instance)
        base = f"{__version__} {instance_key} {jsontext.dumps(method.settings())}"
        limits = _limits(method, instance, timeout)
        runs += [
            Run(_digest(f"{base} {seed}"), named.name, instance_key, instance, method, seed, *limits) for seed in seeds
        ]
    return runs


def _limits(method: Method, instance: Instance, timeout: float | None) -> tuple[Limit, Limit]:
    """For a run, and for its warm-up."""
    budget = method.parameters.seconds
    wanted = budget if math.isfinite(budget) and isinstance(instance, Plant) else method.parameters.time_limit or 0
    if timeout is not None and timeout <= wanted:
        raise InputError(
            f"timeout: {timeout:g} s would end every run of {method.name!r} early; give more than {wanted:g}"
        )
    seconds = (1 + MARGIN_SHARE) * budget + MARGIN_SECONDS if timeout is None else timeout
    why = f"well past its time limit of {budget:g} s" if timeout is None else "its timeout"
    warm_up, remedy = max(seconds, MARGIN_SECONDS), "if it is only slow, give a longer --timeout"
    return (
        Limit(seconds, f"it was ended after {seconds:g} s, {why}; {remedy}"),
        Limit(warm_up, f"it was ended after {warm_up:g} s of loading and warming up on a tiny instance; {remedy}"),
    )


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:20]
