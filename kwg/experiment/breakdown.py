"""Whether the columns that a config's breakdown names will be in results.csv."""

from kwg.experiment import course
from kwg.experiment.config import COLUMN_OF_SETTING, DATED_GAPS, MEASURES, Config
from kwg.experiment.generators import RECIPES
from kwg.experiment.instances import Named
from kwg.experiment.methods import Method
from kwg.model.errors import InputError, suggest
from kwg.model.fields import listed


def check_breakdown(config: Config, instances: list[Named], methods: list[Method]) -> None:
    if any(method.is_solver for method in methods):  # which may add columns of its own
        return
    columns = _columns(instances, methods)
    for key, names in config.breakdown.to_dict().items():
        if unknown := [name for name in names if name not in columns]:
            remedy = suggest(unknown[0], sorted(columns))
            raise InputError(f"breakdown.{key}: there is no column {unknown[0]!r}; {remedy}")


def with_breakdown_for_files(config: Config, instances: list[Named], methods: list[Method]) -> tuple[Config, list[str]]:
    """Files have neither a group nor a generator's keys, so a breakdown by those goes by instance, with a note."""
    of_entries = {"group", *(key for recipe in RECIPES.values() for key in recipe.model_fields)}
    lacking = [name for name in config.breakdown.by if name in of_entries - _columns(instances, methods)]
    if not lacking:
        return config, []
    by = dict.fromkeys("instance" if name in lacking else name for name in config.breakdown.by)
    note = f"These instances have no {listed(lacking, last='or')}, so the breakdown is by instance instead."
    return config.model_copy(update={"breakdown": config.breakdown.model_copy(update={"by": tuple(by)})}), [note]


def _columns(instances: list[Named], methods: list[Method]) -> set[str]:
    columns = {*MEASURES, *DATED_GAPS, *course.COLUMNS, "instance", "method", "seed", *COLUMN_OF_SETTING.values()}
    return columns.union(*(named.factors for named in instances), *(method.settings() for method in methods))
