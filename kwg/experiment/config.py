"""The keys of an experiment's TOML file."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from itertools import product
from typing import Annotated, Any

from pydantic import Field

from kwg.model import limits
from kwg.model.errors import InputError
from kwg.model.fields import Count, Format, Name, Positive, Time
from kwg.model.plant import Plant
from kwg.model.record import Document, Record
from kwg.model.section import Section
from kwg.model.version import FORMAT
from kwg.search.parameters import Parameters

Instance = Plant | Section
MEASURES = (
    "lateness",
    "value",
    "lower_bound",
    "gap_to_best",
    "gap_to_bound",
    "seconds",
    "variants",
    "generations_run",
    "evaluations",
)
DATED_ORDERS = "dated_orders"  # the column that counts them, which only an instance with due dates has
DATED_GAPS = ("lateness_gap", "time_gap")  # the columns that rank runs once any instance has due dates
FUNCTION, FILES = "function", "files"  # keys of a plug-in's table; its others are arguments
# In results.csv, where an instance's recipe or a measure has the same name.
COLUMN_OF_SETTING = {"slots": "set_slots", "evaluations": "set_evaluations"}


class Budget(Record):
    """For each run. All but `timeout`, which changes no result, are parameters of the search."""

    time_limit: Time | None = None
    generations: Count | None = None
    evaluations: Count | None = None
    stagnation: Positive | None = None
    timeout: Time | None = None


class Breakdown(Record):
    """The report shows the mean of each measure by each factor. Both are columns of results.csv."""

    by: tuple[str, ...] = ()
    measures: tuple[str, ...] = ("gap_to_best",)


class Config(Document):
    format: Format = FORMAT
    title: Name | None = None
    instances: Annotated[tuple[Any, ...], Field(max_length=limits.RUNS)]
    balancers: tuple[Any, ...] = ()  # names, or tables
    presets: tuple[str, ...] = ()
    parameters: Mapping[str, Any] = Field(default_factory=dict)
    methods: tuple[Mapping[str, Any], ...] = ()
    seeds: Annotated[tuple[Count, ...], Field(max_length=limits.RUNS)] = (1,)
    budget: Budget = Field(default_factory=Budget)
    baseline: str | None = None
    breakdown: Breakdown = Field(default_factory=Breakdown)


def config_from(document: Mapping[str, Any]) -> Config:
    """First refuses what belongs elsewhere, for which the nearest key would be bad advice."""
    if "units" in document and "instances" not in document:
        raise InputError("this is a plant or a section, and no config; name it in a config's `instances`")
    for key in document:
        if key not in Config.model_fields and key not in ("seed", "jobs", "balancer"):
            for table, record in (("budget", Budget), ("parameters", Parameters)):
                if key in record.model_fields:
                    raise InputError(f"{key}: this key belongs in a table; write {table} = {{ {key} = ... }}")
    return Config.from_dict(document)


def grid_size(table: Mapping[str, Any]) -> int:
    size = 1
    for key, value in table.items():
        if value == []:
            raise InputError(f"{key}: the list is empty; give at least one value")
        size *= len(value) if isinstance(value, list) else 1
    return size


def grid(table: Mapping[str, Any]) -> Iterator[tuple[dict[str, Any], dict[str, str]]]:
    """Every combination of the values that are lists, each with the labels, by key, that tell it from the others."""
    check_runs(grid_size(table))
    varied = [key for key, value in table.items() if isinstance(value, list)]
    for values in product(*(table[key] for key in varied)):
        chosen = dict(zip(varied, values, strict=True))
        yield {**table, **chosen}, {key: f"{key}={as_typed(value)}" for key, value in chosen.items()}


def check_runs(count: int) -> None:
    if count > limits.RUNS:
        raise InputError(f"that makes {count:,} runs or more, past the limit of {limits.RUNS:,}; split the config")


def as_typed(value: object) -> str:
    """A value as a name shows it. Of a plug-in's table that is the function, and the arguments that have one value."""
    if isinstance(value, Mapping):
        fixed = (key for key, own in value.items() if key != FUNCTION and not isinstance(own, list))
        return " ".join([str(value.get(FUNCTION)), *(f"{key}={as_typed(value[key])}" for key in fixed)])
    if isinstance(value, list):
        return f"[{','.join(map(as_typed, value))}]"
    return str(value).lower() if isinstance(value, bool) else f"{value:f}" if isinstance(value, Decimal) else str(value)
