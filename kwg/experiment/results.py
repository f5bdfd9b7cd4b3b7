"""A result folder as tidy rows, one for each finished run."""

import math
from dataclasses import asdict, dataclass
from statistics import fmean, stdev
from typing import Any

from kwg.experiment.config import COLUMN_OF_SETTING
from kwg.experiment.course import course_of
from kwg.experiment.method_names import MethodName
from kwg.experiment.results_csv import RunRow
from kwg.experiment.store import Store
from kwg.model.section import gap

_WITHOUT_COURSE = ("1.0.0", "1.1.0")


@dataclass(frozen=True)
class Results:
    """Gaps are in percent. The best is the least value of any run on the instance."""

    config: dict[str, Any]
    rows: list[RunRow]
    curves: list[list[tuple[float, float]]]  # by row: seconds, and the gap to the best by then

    @property
    def methods(self) -> list[str]:
        done = {row["method"] for row in self.succeeded}
        return [method for method in self.config["methods"] if method in done]

    @property
    def succeeded(self) -> list[RunRow]:
        return [row for row in self.rows if row["status"] == "ok"]

    @property
    def failed(self) -> list[RunRow]:
        return [row for row in self.rows if row["status"] != "ok"]

    @property
    def refuted(self) -> list[RunRow]:
        """Those whose lower bound lies above another run's checked answer, whose value is their `bound_refuted_by`."""
        return [row for row in self.rows if "bound_refuted_by" in row]

    @property
    def seeds(self) -> int:
        return len({row["seed"] for row in self.succeeded})

    @property
    def by_method(self) -> dict[str, list[RunRow]]:
        """The runs that succeeded."""
        rows: dict[str, list[RunRow]] = {method: [] for method in self.methods}
        for row in self.succeeded:
            rows[row["method"]].append(row)
        return rows

    def failures(self, *, with_cause: bool = False) -> str | None:
        """Says in a line how many runs failed, if any did."""
        if not (failed := self.failed):
            return None
        first = f", such as {failed[0]['method']} on {failed[0]['instance']}: {failed[0]['error']}"
        return f"{len(failed)} of {len(self.rows)} runs failed{first if with_cause else ''}"

    def values(self, measure: str, by: str = "instance") -> dict[str, dict[Any, list[float]]]:
        """By method and by the value of another column, a measure of each run."""
        values: dict[str, dict[Any, list[float]]] = {method: {} for method in self.methods}
        for row in self.succeeded:
            if isinstance(row.get(measure), int | float) and row.get(by) is not None:
                values[row["method"]].setdefault(row[by], []).append(row[measure])
        return values

    def means(self, measure: str, by: str = "instance") -> dict[str, dict[Any, float]]:
        by_method = self.values(measure, by).items()
        return {method: {key: fmean(group) for key, group in groups.items()} for method, groups in by_method}

    def deviations(self, measure: str) -> dict[str, dict[str, float]]:
        """By method and instance, the sample standard deviation over the seeds, where there are several."""
        return {
            method: {instance: stdev(group) for instance, group in groups.items() if len(group) > 1}
            for method, groups in self.values(measure).items()
        }

    def series(self, measure: str, by: str) -> dict[str, dict[Any, float]]:
        """Like `means`, but methods that only try other values of that column are one series."""
        setting = {column: key for key, column in COLUMN_OF_SETTING.items()}.get(by, by)
        series: dict[str, dict[Any, float]] = {}
        for method, means in self.means(measure, by).items():
            name = str(MethodName(**self.config["method_names"][method]).without(setting))
            if series.get(name, {}).keys() & means.keys():
                return self.means(measure, by)
            series.setdefault(name, {}).update(means)
        return series


def stored_results(store: Store) -> Results:
    config, rows, curves = store.config(), [], []
    if "method_names" not in config:
        config["method_names"] = {name: asdict(MethodName.parsed(name)) for name in config["methods"]}
    for run in config["runs"]:
        if (record := store.record(run["key"])) is not None:
            described = config["instances"][run["instance"]] | _renamed(config["methods"][run["method"]])
            rows.append(described | _measures(store, record) | _identity(run, record))
            curves.append(record["curve"])
    # A method may change its instance, and a bound holds only for the changed one.
    best, least = _least_values(rows, "instance"), _least_values(rows, "instance_file")
    for row, curve in zip(rows, curves, strict=True):
        if row["status"] == "ok":
            row["gap_to_best"] = round(100 * gap(row["value"], best[row["instance"]]), 6)
            if row["lower_bound"] > least[row["instance_file"]]:
                row["bound_refuted_by"] = least[row["instance_file"]]
            else:
                row["gap_to_bound"] = round(100 * gap(row["value"], row["lower_bound"]), 6)
            curve[:] = [(seconds, 100 * gap(value, best[row["instance"]])) for seconds, value in curve]
    return Results(config, rows, curves)


def _measures(store: Store, record: dict[str, Any]) -> RunRow:
    """An earlier release left the course of a search to its plan, and did not count unanswered calls."""
    measures: RunRow = record["measures"]
    if record["version"] not in _WITHOUT_COURSE or "variants" not in measures:
        return measures
    return {key: value for key, value in course_of(store.answer(record)).items() if key != "unanswered"} | measures


def _least_values(rows: list[RunRow], by: str) -> dict[str, float]:
    least: dict[str, float] = {}
    for row in rows:
        if row["status"] == "ok":
            least[row[by]] = min(row["value"], least.get(row[by], math.inf))
    return least


def _renamed(settings: dict[str, Any]) -> dict[str, Any]:
    """An argument that is a list becomes text, so that a breakdown can go by it."""
    return {
        COLUMN_OF_SETTING.get(k, k): str(value) if isinstance(value, list) else value for k, value in settings.items()
    }


def _identity(run: dict[str, Any], record: dict[str, Any]) -> RunRow:
    return {
        **{key: run[key] for key in ("instance", "method", "seed")},
        "status": "failed" if "error" in record else "ok",
        "error": " ".join(record.get("error", "").split()),
        "instance_file": f"instances/{run['instance_key']}.json",
        "answer_file": record.get("answer", ""),
        "host": record["host"],
        "version": record["version"],
        "format": record["format"],
    }
