"""Builds a result folder's CSV, summary, figures and report from its stored runs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from itertools import product
from statistics import fmean
from typing import Any, NamedTuple

from kwg.experiment import figures
from kwg.experiment.results import Results, stored_results
from kwg.experiment.results_csv import results_csv
from kwg.experiment.statistics import Comparison, compare, compare_seeds
from kwg.experiment.store import PAGE, SUMMARY, TABLE, Store
from kwg.experiment.summary import Table, figure, ranking, searches
from kwg.experiment.terms import unequal_terms
from kwg.io.handouts import HandedOut, Maker, hand_out
from kwg.model.fields import listed
from kwg.model.plan import told_unanswered
from kwg.report import style

MOST_COMPARED = 30  # methods; all their pairs are tested, and more than 435 rows nobody reads
MOST_LISTED = 200  # rows of a table on the page; results.csv has them all
MOST_BOUNDS_TOLD = 10  # in warnings; the report has more, and results.csv all
ENOUGH_INSTANCES = 6  # for a paired test to give p below 0.05; with fewer, each is tested over its seeds


@dataclass(frozen=True)
class Part:
    title: str
    note: str
    table: Table | None = None
    picture: Callable[[], str] | None = None  # draws it
    file: str = ""


class Report(NamedTuple):
    results: Results
    tables: list[Table]  # the chief ones, for the console
    caveats: list[str]  # that a reader of the ranking has to know
    wrong_bounds: list[str]
    handed_out: HandedOut


def write_report(store: Store) -> Report:
    results = stored_results(store)
    summary = ranking(results)
    how = searches(results)
    caveats = _caveats(results)
    parts = [*_first_parts(results, summary, how, caveats), *_further_parts(results)]
    makers: dict[str, Maker] = {
        TABLE: lambda: results_csv(results.rows),
        SUMMARY: lambda: "\n".join(f"## {part.title}\n\n{part.table.markdown()}" for part in parts if part.table),
        PAGE: lambda: _page(results, parts, caveats, store.environment()),
        **{f"figures/{part.file}.svg": part.picture for part in parts if part.picture},
    }
    handed_out = hand_out({store.folder / name: make for name, make in makers.items()})
    return Report(results, [summary, how] if how else [summary], caveats, list(_wrong_bounds(results)), handed_out)


def _caveats(results: Results) -> list[str]:
    """Lists why the ranking may mislead."""
    lines = unequal_terms(results.config, results.succeeded)
    for method, rows in results.by_method.items():
        if share := fmean(row.get("unanswered") or 0 for row in rows):
            lines.append(
                f"The results of {method!r} are partly not its own: it returned None, and {told_unanswered(share)}."
            )
    if blind := [method for method, rows in results.by_method.items() if any(r.get("ignores_dates") for r in rows)]:
        lines.append(f"The due dates are not planned for by {listed(blind)}, though lateness ranks first.")
    failed = {row["method"] for row in results.failed}
    if partly := [method for method in results.methods if method in failed]:
        lines.append(
            f"Some runs of {listed(partly)} failed. Such a method ranks after the others, and its means and any "
            "comparison with it cover only its finished runs."
        )
    return lines


def _wrong_bounds(results: Results) -> Iterator[str]:
    for row in results.refuted[:MOST_BOUNDS_TOLD]:
        claim = f"{row['method']} on {row['instance']}, seed {row['seed']}, claims the lower bound {row['lower_bound']}"
        yield f"{claim}, but a checked answer reaches {row['bound_refuted_by']}; that bound is wrong"


def _page(results: Results, parts: list[Part], caveats: list[str], environment: dict[str, Any]) -> str:
    planned = len(results.config["runs"])
    versions = ", ".join(f"{name} {version}" for name, version in environment.get("versions", {}).items())
    incomplete = f"Of {planned} runs, {len(results.failed)} failed and {planned - len(results.rows)} are missing."
    warnings = [f"{incomplete} Means cover the finished runs only."] if len(results.succeeded) < planned else []
    if caveats:
        warnings.append("The ranking may mislead: read the caveats below it.")
    return style.render(
        "experiment.html",
        title=results.config["title"],
        about=f"{planned} runs. Runner: {environment.get('processor')}, {environment.get('cores')} cores; {versions}.",
        warning=" ".join(warnings),
        parts=parts,
        inline=style.inline,
    )


def _drawn(draw: Callable[..., str], *arguments: object) -> Callable[[], str]:
    """Once, when the page or its own file first needs it."""
    return cache(partial(draw, *arguments))


def _first_parts(results: Results, summary: Table, how: Table | None, caveats: list[str]) -> Iterator[Part]:
    """The ranking, and what has to be known to read it."""
    note = "Ranked by the mean gap to the best value that any run found on the instance. Gaps are in percent."
    if results.has_due_dates:
        note = (
            "Ranked by the mean lateness gap, and only where that is equal by the mean time gap. The lateness gap is "
            "the lateness above the least that any run found on the instance, in percent of that and the least total "
            "time together. The time gap is to the least total time, in percent. The gap to the bound is of time too."
        )
    if results.seeds > 1:
        note += " SD is the standard deviation of the gap over the seeds, averaged over the instances."
    yield Part("Summary", note, summary)
    if caveats:
        yield Part("Caveats", "", Table(["Cause and remedy"], [[line] for line in caveats[:MOST_LISTED]]))
    if how:
        note = (
            "A surrogate steers the annealing in the balancer's place, and its calls are not counted. The re-balance "
            "took that share off the search's own result. Unanswered calls returned None, and lpt answered them."
        )
        yield Part("How the searches went", note, how)
    if notes := results.config.get("notes"):
        yield Part("Notes", "", Table(["Assumed"], [[line] for line in notes]))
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


def _further_parts(results: Results) -> Iterator[Part]:
    instances = len(results.config["instances"])
    if results.succeeded:
        yield Part(
            "Gaps to the best",
            "One point for each instance, with its seeds averaged." if instances > 1 else "One point for each seed.",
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
            yield from _tests(results, instances)
        if results.has_due_dates:
            yield _values(results, "Lateness by instance", "lateness", "lateness")
        yield _values(results, "By instance", "value", "total time, or load,")
    if results.failed:
        rows = [
            [row["instance"], row["method"], str(row["seed"]), row["error"]] for row in results.failed[:MOST_LISTED]
        ]
        yield Part(
            "Failed runs", "The same command tries them again.", Table(["Instance", "Method", "Seed", "Cause"], rows, 4)
        )


def _refuted_bounds(results: Results) -> Part:
    rows = [
        [row["instance"], row["method"], *(str(row[key]) for key in ("seed", "lower_bound", "bound_refuted_by"))]
        for row in results.refuted[:MOST_LISTED]
    ]
    note = "Each lies above a checked answer for the same instance, so it is wrong. The run's own answer is valid."
    return Part("Refuted lower bounds", note, Table(["Instance", "Method", "Seed", "Claimed", "Reached"], rows, 2))


def _breakdowns(results: Results) -> Iterator[Part]:
    wanted = results.config["breakdown"]
    instead = {"value": ("lateness", "value"), "gap_to_best": results.gaps} if results.has_due_dates else {}
    measures = dict.fromkeys(shown for measure in wanted["measures"] for shown in instead.get(measure, [measure]))
    for number, (measure, factor) in enumerate(product(measures, wanted["by"]), 1):
        means, title = results.series(measure, factor), f"Mean {measure} by {factor}"
        levels = sorted(
            {level for by_level in means.values() for level in by_level}, key=lambda x: (isinstance(x, str), x)
        )
        if not levels:
            yield Part(title, "No run has both of these. Use the names of columns in results.csv.")
            continue
        rows = [[m, *(figure(by[level]) if level in by else "-" for level in levels)] for m, by in means.items() if by]
        picture = _drawn(figures.breakdown, means, levels, measure, factor)
        yield Part(title, "", Table(["Method", *map(str, levels)], rows), picture, f"breakdown-{number}")


def _tests(results: Results, instances: int) -> Iterator[Part]:
    gaps = ["Lateness gap A - B", "Time gap A - B"] if results.has_due_dates else ["Gap A - B"]
    titles = [*gaps, "Effect", "p", "p (Holm)"]
    order = " The less late is the better, and total time counts only at equal lateness." * results.has_due_dates
    if instances > 1:
        tests = compare(results.mean_standings())
        rows = [[test.first, test.second, str(test.instances), *_cells_of(test)] for test in tests]
        note = (
            "Two-sided Wilcoxon signed-rank tests on the gaps, paired over instances, with Holm's correction. "
            "The effect is the rank-biserial correlation: -1 if A is better wherever they differ, +1 if B is. "
            "Fewer than six instances cannot give p below 0.05."
        )
        yield Part("Paired tests", note + order, Table(["A", "B", "Instances", *titles], rows, 2))
    if instances < ENOUGH_INSTANCES and results.seeds > 1:
        by_instance = compare_seeds(results.standings())
        rows = [[instance, test.first, test.second, *_cells_of(test)] for instance, test in by_instance]
        note = (
            f"Two-sided Mann-Whitney tests on the gaps of {results.seeds} seeds, with Holm's correction. "
            "Each speaks of its instance alone. The effect is the rank-biserial correlation: -1 if every run of A is "
            "better than every run of B, +1 for the reverse. Fewer than four seeds cannot give p below 0.05. "
            "Where the seeds change neither method's result, a small p says only that the two values differ."
        )
        yield Part("Tests over seeds", note + order, Table(["Instance", "A", "B", *titles], rows, 3))
    elif instances == 1:
        yield Part("Tests", "One run of each method allows no test. Give more instances, or more seeds.")


def _cells_of(test: Comparison) -> list[str]:
    return [*(f"{value:+.2f}" for value in (*test.differences, test.effect)), f"{test.p:.2g}", f"{test.p_holm:.2g}"]


def _values(results: Results, title: str, measure: str, words: str) -> Part:
    means = results.means(measure)
    deviations = results.deviations(measure)

    def cell(method: str, instance: str) -> str:
        spread = f" ± {deviations[method][instance]:,.1f}" if instance in deviations[method] else ""
        return f"{means[method][instance]:,.1f}{spread}" if instance in means[method] else "-"

    rows = [[i, *(cell(method, i) for method in means)] for i in list(results.config["instances"])[:MOST_LISTED]]
    spread = ", with its standard deviation over the seeds" if results.seeds > 1 else ""
    note = f"The mean {words} on up to {MOST_LISTED} instances{spread}. results.csv has every run."
    return Part(title, note, Table(["Instance", *means], rows))
