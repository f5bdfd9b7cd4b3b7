"""The instances that a config names: files, globs and seeded generators."""

import glob
import os
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from kwg.experiment.config import DATED_ORDERS, Instance, grid, grid_size
from kwg.experiment.generators import RECIPES
from kwg.io.documents import read_document
from kwg.io.options import FILES
from kwg.io.read import faults_in, read_plant, read_section
from kwg.model.errors import InputError, suggest
from kwg.model.fields import shown
from kwg.model.plant import Plant


@dataclass(frozen=True)
class Named:
    """`factors` describe the instance in results.csv. `file` is None for a generated one."""

    name: str
    instance: Instance
    factors: dict[str, Any]
    file: Path | None = None


def count_instances(entries: tuple[Any, ...]) -> int:
    """At least how many there are, without making any."""
    return sum(grid_size(entry) if isinstance(entry, Mapping) else 1 for entry in entries)


def load_instances(entries: tuple[Any, ...], folder: Path) -> list[Named]:
    found: dict[tuple[str, Instance], Named] = {}
    for number, entry in enumerate(entries):
        with faults_in(f"instances[{number}]"):
            found |= {(named.name, named.instance): named for named in _grouped(entry, folder)}
    if not found:
        raise InputError("instances: there is none; name a file, a glob or a generator")
    if len({type(named.instance) for named in found.values()}) > 1:
        raise InputError("instances: plants and sections cannot be compared; put them in two configs")
    seen: Counter[str] = Counter()
    distinct = []
    for named in found.values():
        seen[named.name] += 1
        distinct.append(named if seen[named.name] == 1 else replace(named, name=f"{named.name} ({seen[named.name]})"))
    return distinct


def generated(kind: object, values: Mapping[str, Any]) -> Named:
    if not isinstance(kind, str) or kind not in RECIPES:
        raise InputError(f"generate: {shown(kind)} is no generator; {suggest(str(kind), RECIPES)}")
    recipe = RECIPES[kind].from_dict(values)
    settings, usual = recipe.to_dict(), RECIPES[kind]().to_dict()
    # The name follows from the recipe alone, so that a wider config finds the results that it already has.
    words = [
        f"{key}={str(value).lower()}" for key, value in settings.items() if key == "seed" or value != usual.get(key)
    ]
    name = ",".join([kind, *words])
    instance = recipe.generate(name)
    return Named(name, instance, {key: value for key, value in settings.items() if key != "seed"} | _sizes(instance))


def _grouped(entry: Any, folder: Path) -> Iterator[Named]:
    """`group` only fills a column, for a breakdown."""
    if not (isinstance(entry, Mapping) and "group" in entry):
        return _instances_of(entry, folder)
    if not isinstance(group := entry["group"], str):
        raise InputError(f"group: {shown(group)} is not text; put one name in quotes")
    instances = _instances_of({key: value for key, value in entry.items() if key != "group"}, folder)
    return (replace(named, factors={"group": group} | named.factors) for named in instances)


def _instances_of(entry: Any, folder: Path) -> Iterator[Named]:
    table = {"file": entry} if isinstance(entry, str) else entry
    if not isinstance(table, Mapping) or not table.keys() & {"file", "generate"}:
        raise InputError(f'{shown(entry)} is no instance; write "a/path.json", {{file = ...}} or {{generate = ...}}')
    for values, labels in grid(_with_whole_lists(table)):
        if "generate" in values:
            yield generated(values.pop("generate"), values)
            continue
        values |= {key: folder / values[key] for key in (*FILES, "flags") if isinstance(values.get(key), str)}
        for file in files_matching(str(values.pop("file")), folder):
            instance = _read(file, values)
            yield Named(" ".join([file.stem, *labels.values()]).strip(), instance, _sizes(instance), file)


def _with_whole_lists(table: Mapping[str, Any]) -> dict[str, Any]:
    """A list makes an instance of each value, but the columns or sheets to ignore belong together, as do days."""
    return {
        **table,
        **{
            key: tuple(table[key])
            for key in ("ignore", "ignore_sheet", "days", "holidays")
            if isinstance(table.get(key), list)
        },
    }


def files_matching(pattern: str, folder: Path) -> list[Path]:
    pattern = os.path.expanduser(pattern)  # noqa: PTH111
    if (folder / pattern).is_file():
        return [folder / pattern]
    matches = (folder / name for name in sorted(glob.glob(pattern, root_dir=folder, recursive=True)))  # noqa: PTH207
    if files := [match for match in matches if match.is_file()]:
        return files
    raise InputError(f"no file matches {pattern!r}; paths count from {folder.resolve()}")


def _read(file: Path, options: dict[str, Any]) -> Instance:
    with faults_in(file):
        is_section = file.suffix.lower() in (".json", ".toml") and "processes" not in read_document(file)
    try:
        return read_section(file) if is_section and not options else read_plant(file, **options)
    except InputError as error:
        hint = "in a config, flags are keys: {file = ..., units = 8}; or name the plant.json that `kwg solve` wrote"
        raise InputError(*error.faults, *[hint] * (" --" in str(error))) from None


def _sizes(instance: Instance) -> dict[str, int]:
    sizes = {"units": len(instance.units), "operations": len(instance.operations)}
    if not isinstance(instance, Plant):
        return sizes
    orders = sum(len(process.orders or ()) for process in instance.processes)
    return sizes | {"processes": len(instance.processes)} | ({DATED_ORDERS: orders} if orders else {})
