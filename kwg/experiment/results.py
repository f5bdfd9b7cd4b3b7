"""A result folder as tidy rows, one for each finished run."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from statistics import fmean, stdev
from typing import Any

from kwg.experiment.config import COLUMN_OF_SETTING, DATED_GAPS, DATED_ORDERS
from kwg.experiment.course import course_of
from kwg.experiment.method_names import MethodName
from kwg.experiment.results_csv import RunRow
from kwg.experiment.store import Store
from kwg.model.section import gap

DIGITS = 9  # of a gap; any further ones are rounding errors
_WITHOUT_COURSE = ("1.0.0", "1.1.0")

Standing = tuple[float, ...]  # a run's gaps, of which each counts only where those before it are equal


@dataclass(frozen=True)
class Results:
    """Gaps are in percent. They are to the least value, or the least lateness, of any run on the instance."""

    config: dict[str, Any]
    rows: list[RunRow]
    curves: list[list[tuple[float, ...]]]  # by row: seconds, and the standing by then

    @property
    def has_due_dates(self) -> bool:
        return any(DATED_ORDERS in factors for factors in self.config["instances"].values())

    @property
    def gaps(self) -> tuple[str, ...]:
        """The columns that make a standing."""
        return DATED_GAPS if self.has_due_dates else ("gap_to_best",)

    @property
    def deciding_gap(self) -> str:
        """The first of those in which any runs differ."""
        return next((column for column in self.gaps if any(row[column] for row in self.succeeded)), self.gaps[-1])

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

    def standings(self) -> dict[str, dict[str, list[Standing]]]:
        """By method and instance, the standing of each run."""
        gaps = [self.values(column) for column in self.gaps]
        return {
            method: {name: list(zip(*(values[method][name] for values in gaps), strict=True)) for name in instances}
            for method, instances in gaps[0].items()
        }

    def mean_standings(self) -> dict[str, dict[str, Standing]]:
        by_method = self.standings().items()
        return {method: {name: mean_of(runs) for name, runs in groups.items()} for method, groups in by_method}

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


def mean_of(standings: Iterable[Standing]) -> Standing:
    """Rounding errors must not break a tie, after which the next gap decides."""
    return tuple(round(fmean(gaps), DIGITS) for gaps in zip(*standings, strict=True))


def stored_results(store: Store) -> Results:
    config, rows, curves = store.config(), [], []
    if "method_names" not in config:
        config["method_names"] = {name: asdict(MethodName.parsed(name)) for name in config["methods"]}
    for run in config["runs"]:
        if (record := store.record(run["key"])) is not None:
            described = config["instances"][run["instance"]] | _renamed(config["methods"][run["method"]])
            rows.append(described | _measures(store, record) | _identity(run, record))
            curves.append(record["curve"])
    results = Results(config, rows, curves)
    _add_gaps_to_the_best(results)
    least = _least("value", results.succeeded, "instance_file")  # a bound holds only for a method's changed instance
    for row in results.succeeded:
        if row["lower_bound"] > least[row["instance_file"]]:
            row["bound_refuted_by"] = least[row["instance_file"]]
        else:
            row["gap_to_bound"] = round(100 * gap(row["value"], row["lower_bound"]), 6)
    return results


def _add_gaps_to_the_best(results: Results) -> None:
    """The least lateness may be 0, so a lateness gap is a share of that and the least total time together."""
    shortest = _least("value", results.succeeded, "instance")
    least_late = _least("lateness", [row for row in results.succeeded if DATED_ORDERS in row], "instance")
    count = len(results.gaps)

    def standing(instance: str, value: float, lateness: float) -> Standing:
        time = shortest[instance]
        late = gap(time + lateness, time + least_late[instance]) if instance in least_late else 0.0
        return (100 * late, 100 * gap(value, time))[-count:]

    for row, curve in zip(results.rows, results.curves, strict=True):
        if row["status"] == "ok":
            gaps = [round(own, 6) for own in standing(row["instance"], row["value"], row.get("lateness", 0))]
            row.update(zip(results.gaps, gaps, strict=True), gap_to_best=gaps[0 if DATED_ORDERS in row else -1])
            curve[:] = [(seconds, *standing(row["instance"], value, sum(late))) for seconds, value, *late in curve]


def _measures(store: Store, record: dict[str, Any]) -> RunRow:
    """An earlier release left the course of a search to its plan, and did not count unanswered calls."""
    measures: RunRow = record["measures"]
    if record["version"] not in _WITHOUT_COURSE or "variants" not in measures:
        return measures
    return {key: value for key, value in course_of(store.answer(record)).items() if key != "unanswered"} | measures


def _least(measure: str, rows: list[RunRow], by: str) -> dict[str, float]:
    least: dict[str, float] = {}
    for row in rows:
        least[row[by]] = min(row[measure], least.get(row[by], math.inf))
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
