"""A config resolved to its runs: every method on every instance, with every seed."""

import hashlib
import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from kwg.balancing.balancers import Balancer, PluggedIn, find
from kwg.balancing.sections import shop_arrays_of
from kwg.experiment.config import COLUMN_OF_SETTING, MEASURES, Config, Instance, check_runs
from kwg.experiment.instances import Named, count_instances, load_instances
from kwg.experiment.methods import Method, count_methods, load_methods
from kwg.io.documents import read_document
from kwg.io.read import faults_in
from kwg.model import jsontext
from kwg.model.errors import InputError, suggest
from kwg.model.fields import listed
from kwg.model.section import Section
from kwg.model.version import FORMAT, __version__

BUILT_IN_SECONDS = 0.05  # for a built-in balancer on a section: about what the slowest, `thorough`, takes


@dataclass(frozen=True)
class Run:
    """`key` digests all that the result depends on, so a result is reused only while none of it changes."""

    key: str
    instance_name: str
    instance_key: str
    instance: Instance
    method: Method
    seed: int

    @property
    def longest(self) -> float:
        """In seconds; infinite without a time limit, and short for a built-in balancer that needs none."""
        if isinstance(self.instance, Section) and self.method.parameters.balancer != "exact":
            return math.inf if self.method.code else BUILT_IN_SECONDS
        return self.method.parameters.seconds


@dataclass(frozen=True)
class Design:
    path: Path
    config: Config
    instances: list[Named]
    methods: list[Method]
    runs: list[Run]

    def added_units(self) -> list[str]:
        """Where methods add to a shop, a line for each that says what."""
        own = {named.name: len(named.instance.units) for named in self.instances}
        lines = (
            f"{run.method.name} on {run.instance_name} adds {listed(unit.name for unit in added)}"
            for run in self.runs
            if (added := run.instance.units[own[run.instance_name] :]) and not run.instance.is_plain
        )
        return list(dict.fromkeys(lines))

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
        return Config.from_dict(read_document(path))


def read_design(path: Path, instead: list[Path] | None = None) -> Design:
    """Validates everything, plug-ins included. `instead` are files that replace the config's instances."""
    config = read_config(path)
    with faults_in(path):
        seeds = list(dict.fromkeys(config.seeds))
        if not seeds:
            raise InputError("seeds: the list is empty; give at least one")
        entries = tuple(map(str, instead)) if instead else config.instances
        check_runs(count_instances(entries) * count_methods(config) * len(seeds))
        instances = load_instances(entries, Path() if instead else path.parent)
        methods = load_methods(config, path.parent, sections=isinstance(instances[0].instance, Section))
        check_runs(len(instances) * len(methods) * len(seeds))
        _check_breakdown(config, instances, methods)
        runs = [run for named in instances for run in _runs_on(named, methods, seeds)]
    return Design(path, config, instances, methods, runs)


def _check_breakdown(config: Config, instances: list[Named], methods: list[Method]) -> None:
    if any(method.is_solver for method in methods):  # which may add columns of its own
        return
    columns = {*MEASURES, "instance", "method", "seed", *COLUMN_OF_SETTING.values()}
    columns.update(*(named.factors for named in instances), *(method.settings() for method in methods))
    for key, names in config.breakdown.to_dict().items():
        if unknown := [name for name in names if name not in columns]:
            raise InputError(
                f"breakdown.{key}: there is no column {unknown[0]!r}; {suggest(unknown[0], sorted(columns))}"
            )


def _runs_on(named: Named, methods: list[Method], seeds: list[int]) -> list[Run]:
    runs, changed = [], {}
    for method in methods:
        if method.what_if not in changed:
            with faults_in(f"method {method.name!r} on {named.name}"):
                instance = method.what_if.applied_to(named.instance)
            changed[method.what_if] = instance, _digest(instance.to_json())
        instance, instance_key = changed[method.what_if]
        if "balancer" in method.code and not instance.is_plain:
            with faults_in(f"method {method.name!r} on {named.name}"):
                _require_fit(instance, find(method.parameters.balancer))
        base = f"{__version__} {instance_key} {jsontext.dumps(method.settings())}"
        runs += [Run(_digest(f"{base} {seed}"), named.name, instance_key, instance, method, seed) for seed in seeds]
    return runs


def _require_fit(instance: Instance, balancer: Balancer) -> None:
    from kwg.search.from_plant import require_fit  # here, since SciPy would slow every worker for sections

    if not isinstance(instance, Section):
        require_fit(instance, balancer)
    elif isinstance(balancer, PluggedIn):
        balancer.require_fit_for(shop_arrays_of(instance))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:20]
