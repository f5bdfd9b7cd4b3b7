"""The tables that both the console and the report show: the ranking, and how the searches went."""

import re
from collections import Counter
from dataclasses import dataclass
from statistics import fmean, median

from kwg.experiment.results import Results, Standing, mean_of
from kwg.experiment.results_csv import RunRow
from kwg.model.section import gap


@dataclass(frozen=True)
class Table:
    titles: list[str]
    rows: list[list[str]]
    labels: int = 1  # the first so many columns are text

    def markdown(self) -> str:
        ruler = ["---"] * self.labels + ["--:"] * (len(self.titles) - self.labels)
        rows = ([re.sub(r"([\\|<\[*$`])", r"\\\1", cell) for cell in row] for row in [self.titles, ruler, *self.rows])
        return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def ranking(results: Results) -> Table:
    """A method that failed somewhere may have missed the hard instances, so it ranks after those that did not."""
    gaps = results.mean_standings()
    failures = Counter(row["method"] for row in results.failed)
    standing = {method: (failures[method] > 0, mean_of(by_instance.values())) for method, by_instance in gaps.items()}
    ranked = sorted(gaps, key=standing.__getitem__)
    ranks: dict[tuple[bool, Standing], int] = {}  # so that equal methods share one
    for place, method in enumerate(ranked, 1):
        ranks.setdefault(standing[method], place)
    columns = _columns(results)
    rows = [
        [
            str(ranks[standing[method]]),
            method,
            *(cells.get(method, "-") for cells in columns.values()),
            str(failures[method]),
        ]
        for method in ranked
    ]
    unranked = (method for method in results.config["methods"] if method not in gaps)
    rows += [["-", method, *["-"] * len(columns), str(failures[method])] for method in unranked]
    return Table(["Rank", "Method", *columns, "Failed"], rows, 2)


def searches(results: Results) -> Table | None:
    """Returns None if no run has recorded a search."""
    searched = {
        method: [row for row in rows if isinstance(row.get("stopped_by"), str)]
        for method, rows in results.by_method.items()
    }
    titles = ["Method", "Surrogate", "Stopped by", "Median calls", "Re-balance gain", "Unanswered"]
    rows = [
        [
            method,
            _tally(rows, "steered_by"),
            _tally(rows, "stopped_by"),
            figure(median(row.get("evaluations", 0) for row in rows)),
            f"{fmean(_share_gained(row) for row in rows):.2%}",
            f"{figure(100 * fmean(row['unanswered'] for row in rows))}%" if "unanswered" in rows[0] else "unknown",
        ]
        for method, rows in searched.items()
        if rows
    ]
    return Table(titles, rows, 3) if rows else None


def figure(value: float) -> str:
    """Three significant digits at most after the point, and no exponent."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{float(f'{value:.3g}'):.7f}".rstrip("0").rstrip(".")


def _columns(results: Results) -> dict[str, dict[str, str]]:
    """By title, each method's cell."""
    values = results.means("value")
    gaps = results.means(results.deciding_gap)
    spread = {"SD of seeds": _means(results.deviations(results.deciding_gap), ".2f")} if results.seeds > 1 else {}
    spread["Worst gap"] = {method: f"{max(by_instance.values()):.2f}" for method, by_instance in gaps.items()}
    columns = {"Mean lateness": _means(results.means("lateness"), ",.1f")} if results.has_due_dates else {}
    columns["Mean total time" if results.has_due_dates else "Mean value"] = _means(values, ",.1f")
    if baseline := values.get(results.config["baseline"]):
        changes = {m: {i: gap(by[i], baseline[i]) for i in by if i in baseline} for m, by in values.items()}
        against = "Time against" if results.has_due_dates else "Against"
        columns[f"{against} '{results.config['baseline']}'"] = _means(changes, "+.2%")
    for column in results.gaps:
        columns[column.replace("_", " ").capitalize()] = _means(results.means(column), ".2f")
        columns |= spread if column == results.deciding_gap else {}
    refuted = {row["method"]: "refuted" for row in results.refuted}
    columns["Gap to bound"] = _means(results.means("gap_to_bound"), ".2f") | refuted
    columns["Best on"] = _wins(results.mean_standings())
    columns["Median s"] = {m: figure(median(row["seconds"] for row in rows)) for m, rows in results.by_method.items()}
    return columns


def _means(by_method: dict[str, dict[str, float]], form: str) -> dict[str, str]:
    return {method: format(fmean(values.values()), form) for method, values in by_method.items() if values}


def _wins(gaps: dict[str, dict[str, Standing]]) -> dict[str, str]:
    least: dict[str, Standing] = {}
    for by_instance in gaps.values():
        least |= {instance: min(own, least.get(instance, own)) for instance, own in by_instance.items()}
    return {method: f"{sum(own <= least[i] for i, own in by.items())}/{len(by)}" for method, by in gaps.items()}


def _share_gained(row: RunRow) -> float:
    """Of the value that the search itself had reached."""
    return float(row["rebalance_gain"] / (row["value"] + row["rebalance_gain"] or 1))


def _tally(rows: list[RunRow], column: str) -> str:
    counts = Counter(row[column] for row in rows).most_common()
    return ", ".join(value if len(counts) == 1 else f"{value} ({count})" for value, count in counts)
