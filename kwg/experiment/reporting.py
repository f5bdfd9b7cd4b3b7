"""Builds a result folder's CSV, summary, figures and report from its stored runs."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from statistics import fmean, median
from typing import Any

from kwg.experiment import figures
from kwg.experiment.results import Results, stored_results
from kwg.experiment.results_csv import results_csv
from kwg.experiment.statistics import compare
from kwg.experiment.store import PAGE, SUMMARY, TABLE, Store
from kwg.io.handouts import HandedOut, Maker, hand_out
from kwg.model.section import gap
from kwg.report import style

MOST_COMPARED = 30  # methods; all their pairs are tested, and more than 435 rows nobody reads
MOST_LISTED = 200  # rows of a table on the page; results.csv has them all


@dataclass(frozen=True)
class Table:
    titles: list[str]
    rows: list[list[str]]
    labels: int = 1  # the first so many columns are text

    def markdown(self) -> str:
        ruler = ["---"] * self.labels + ["--:"] * (len(self.titles) - self.labels)
        rows = ([re.sub(r"([\\|<\[*$`])", r"\\\1", cell) for cell in row] for row in [self.titles, ruler, *self.rows])
        return "".join(f"| {' | '.join(row)} |\n" for row in rows)


@dataclass(frozen=True)
class Part:
    title: str
    note: str
    table: Table | None = None
    picture: Callable[[], str] | None = None  # draws it
    file: str = ""


def write_report(store: Store) -> tuple[Results, Table, HandedOut]:
    results = stored_results(store)
    summary = _summary(results)
    parts = list(_parts(results, summary))
    makers: dict[str, Maker] = {
        TABLE: lambda: results_csv(results.rows),
        SUMMARY: lambda: "\n".join(f"## {part.title}\n\n{part.table.markdown()}" for part in parts if part.table),
        PAGE: lambda: _page(results, parts, store.environment()),
        **{f"figures/{part.file}.svg": part.picture for part in parts if part.picture},
    }
    return results, summary, hand_out({store.folder / name: make for name, make in makers.items()})


def _page(results: Results, parts: list[Part], environment: dict[str, Any]) -> str:
    planned = len(results.config["runs"])
    versions = ", ".join(f"{name} {version}" for name, version in environment.get("versions", {}).items())
    incomplete = f"Of {planned} runs, {len(results.failed)} failed and {planned - len(results.rows)} are missing."
    return style.render(
        "experiment.html",
        title=results.config["title"],
        about=f"{planned} runs. Runner: {environment.get('processor')}, {environment.get('cores')} cores; {versions}.",
        warning=f"{incomplete} Means cover the finished runs only." if len(results.succeeded) < planned else "",
        parts=parts,
        inline=style.inline,
    )


def _drawn(figure: Callable[..., str], *arguments: object) -> Callable[[], str]:
    """Once, when the page or its own file first needs it."""
    return cache(partial(figure, *arguments))


def _parts(results: Results, summary: Table) -> Iterator[Part]:
    note = "Ranked by the mean gap to the best value that any run found on the instance. Gaps are in percent."
    yield Part("Summary", note, summary)
    if left_out := results.config.get("left_out"):
        yield Part(
            "Left out", "The gaps to the best are without them.", Table(["Cause"], [[line] for line in left_out])
        )
    if results.refuted:
        yield _refuted_bounds(results)
    if added := results.config.get("added_units"):
        yield Part(
            "Added units",
            "Each is a copy of the one in its name.",
            Table(["Change"], [[a] for a in added[:MOST_LISTED]]),
        )
    if results.succeeded:
        yield Part(
            "Gaps to the best",
            "One point for each instance, with its seeds averaged.",
            None,
            _drawn(figures.gaps, results),
            "gaps",
        )
        note = "The share of the instances on which a method is within a given gap of the best. Higher is better."
        yield Part("Performance profiles", note, None, _drawn(figures.profiles, results), "profiles")
        if any(results.curves):
            yield Part(
                "Convergence",
                "The mean gap of the best plan so far.",
                None,
                _drawn(figures.convergence, results),
                "convergence",
            )
        yield from _breakdowns(results)
        if 1 < len(results.methods) <= MOST_COMPARED:
            yield _tests(results)
        yield _values(results)
    if results.failed:
        rows = [
            [row["instance"], row["method"], str(row["seed"]), row["error"]] for row in results.failed[:MOST_LISTED]
        ]
        yield Part(
            "Failed runs", "The same command tries them again.", Table(["Instance", "Method", "Seed", "Cause"], rows, 4)
        )


def _summary(results: Results) -> Table:
    gaps, bounds, values = (results.means(measure) for measure in ("gap_to_best", "gap_to_bound", "value"))
    failures = {method: sum(row["method"] == method for row in results.failed) for method in results.config["methods"]}
    least = {i: min(gaps[m].get(i, float("inf")) for m in gaps) for by_instance in gaps.values() for i in by_instance}
    rows, refuted = [], {row["method"] for row in results.refuted}
    # A method that failed somewhere may have missed the hard instances, so it ranks after those that did not.
    for rank, method in enumerate(sorted(gaps, key=lambda m: (failures[m] > 0, fmean(gaps[m].values()))), 1):
        seconds = [row["seconds"] for row in results.succeeded if row["method"] == method]
        wins = sum(own <= least[instance] for instance, own in gaps[method].items())
        percents = fmean(gaps[method].values()), max(gaps[method].values())
        figures_ = [f"{fmean(values[method].values()):,.1f}", *(f"{percent:.2f}" for percent in percents)]
        rows.append(
            [
                str(rank),
                method,
                *figures_,
                "refuted" if method in refuted else f"{fmean(bounds[method].values()):.2f}",
                f"{wins}/{len(gaps[method])}",
                _figure(median(seconds)),
                str(failures[method]),
            ]
        )
    rows += [["-", method, *["-"] * 6, str(count)] for method, count in failures.items() if method not in gaps]
    titles = [
        "Rank",
        "Method",
        "Mean value",
        "Gap to best",
        "Worst gap",
        "Gap to bound",
        "Best on",
        "Median s",
        "Failed",
    ]
    if baseline := values.get(results.config["baseline"]):
        titles.insert(3, f"Against '{results.config['baseline']}'")
        for row in rows:
            changes = [gap(value, baseline[i]) for i, value in values.get(row[1], {}).items() if i in baseline]
            row.insert(3, f"{fmean(changes):+.2%}" if changes else "-")
    return Table(titles, rows, 2)


def _refuted_bounds(results: Results) -> Part:
    rows = [
        [row["instance"], row["method"], *(str(row[key]) for key in ("seed", "lower_bound", "bound_refuted_by"))]
        for row in results.refuted[:MOST_LISTED]
    ]
    note = "Each lies above a checked answer for the same instance, so it is wrong. The run's own answer is valid."
    return Part("Refuted lower bounds", note, Table(["Instance", "Method", "Seed", "Claimed", "Reached"], rows, 2))


def _breakdowns(results: Results) -> Iterator[Part]:
    wanted = results.config["breakdown"]
    for number, (measure, factor) in enumerate(((m, f) for m in wanted["measures"] for f in wanted["by"]), 1):
        means, title = results.series(measure, factor), f"Mean {measure} by {factor}"
        levels = sorted(
            {level for by_level in means.values() for level in by_level}, key=lambda x: (isinstance(x, str), x)
        )
        if not levels:
            yield Part(title, "No run has both of these. Use the names of columns in results.csv.")
            continue
        rows = [[m, *(_figure(by[level]) if level in by else "-" for level in levels)] for m, by in means.items() if by]
        picture = _drawn(figures.breakdown, means, levels, measure, factor)
        yield Part(title, "", Table(["Method", *map(str, levels)], rows), picture, f"breakdown-{number}")


def _tests(results: Results) -> Part:
    rows = [
        [
            test.first,
            test.second,
            str(test.instances),
            f"{test.difference:+.2f}",
            f"{test.effect:+.2f}",
            f"{test.p:.2g}",
            f"{test.p_holm:.2g}",
        ]
        for test in compare(results.means("gap_to_best"))
    ]
    note = (
        "Two-sided Wilcoxon signed-rank tests on the gaps, paired over instances, with Holm's correction. "
        "The effect is the rank-biserial correlation: -1 if A is better wherever they differ, +1 if B is. "
        "Fewer than six instances cannot give p below 0.05."
    )
    return Part("Paired tests", note, Table(["A", "B", "Instances", "Gap A - B", "Effect", "p", "p (Holm)"], rows, 2))


def _values(results: Results) -> Part:
    values = results.means("value")
    instances = list(results.config["instances"])[:MOST_LISTED]
    rows = [[i, *(f"{by[i]:,.1f}" if i in by else "-" for by in values.values())] for i in instances]
    note = f"The mean total time, or load, on up to {MOST_LISTED} instances. results.csv has every run."
    return Part("By instance", note, Table(["Instance", *values], rows))


def _figure(value: float) -> str:
    """Three significant digits at most after the point, and no exponent."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{float(f'{value:.3g}'):.7f}".rstrip("0").rstrip(".")
