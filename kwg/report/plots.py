"""Figures of a plan. Each draws on the Matplotlib axes given, or on new ones from pyplot, and returns them."""

from collections.abc import Iterator
from typing import Literal

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from kwg.arithmetic import ceil_div
from kwg.model.errors import InputError, require
from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.report import style
from kwg.report.facts import Period, periods, utilisation, work_time

MOST_LABELS = 48  # units whose names fit beside the tallest timeline
OTHERS = "other processes"

Bar = tuple[int, float, float, str]  # row, start, length, colour


def plot_timeline(
    plan: Plan, plant: Plant, ax: Axes | None = None, *, colour_by: Literal["section", "process"] | None = None
) -> Axes:
    """Units against time. By default it is coloured by section if any variant has several, and else by process.

    With too many units to name each, a timeline by section sorts every variant's units by section instead.
    """
    require("plot_timeline", (plan, Plan), (plant, Plant))
    if colour_by not in (None, "section", "process"):
        raise InputError(f"colour_by: {colour_by!r} is not allowed; use 'section' or 'process'")
    ax, timetable = _axes(ax), periods(plan, plant)
    rows = {unit.name: row for row, unit in enumerate(plant.units)}
    sections, crowded = max((len(v.sections) for v in plan.variants), default=0), len(rows) > MOST_LABELS
    by_section = colour_by == "section" or (colour_by is None and sections > 1)
    if by_section:
        key = [(f"section {s + 1}", style.colour(s)) for s in range(sections if sections <= len(style.COLOURS) else 0)]
        bars = list(_section_bars(timetable, None if crowded else rows))
    else:
        colours = _process_colours(plant)
        rest = [(OTHERS, style.OTHER)] if sum(bool(p.forecast) for p in plant.processes) > len(colours) else []
        key, bars = [*colours.items(), *rest], list(_process_bars(plant, timetable, rows, colours))

    half = 0.5 if crowded else 0.4
    boxes = [[(x, y - half), (x + w, y - half), (x + w, y + half), (x, y + half)] for y, x, w, _ in bars]
    ax.add_collection(PolyCollection(boxes, facecolors=[bar[3] for bar in bars], linewidths=0))
    changeovers = [(period.start, period.work_start - period.start) for period in timetable]
    ax.broken_barh(changeovers, (-0.5, len(rows)), color=style.CHANGEOVER, linewidth=0.6)
    _label_timeline(ax, plan, list(rows), timetable)
    if by_section and crowded:
        ax.set(yticks=[], ylabel=f"{len(rows)} units, sorted by section in each variant")
    entries: list[tuple[str, Artist]] = [(name, Patch(color=c)) for name, c in [("changeover", style.CHANGEOVER), *key]]
    style.legend(ax, entries)
    return ax


def plot_utilisation(plan: Plan, plant: Plant, ax: Axes | None = None) -> Axes:
    """For each variant, the share of the units' time in which they work."""
    require("plot_utilisation", (plan, Plan), (plant, Plant))
    ax, shares = _axes(ax), [utilisation(plant, (variant,)) for variant in plan.variants]
    ax.bar(range(1, len(shares) + 1), shares, color=style.colour(0))
    ax.set(xlabel="variant", ylabel="utilisation", ylim=(0, 1))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    return ax


def plot_convergence(plan: Plan, ax: Axes | None = None) -> Axes:
    """The best total time by generation, above the lower bound."""
    require("plot_convergence", (plan, Plan))
    ax, totals = _axes(ax), [point.total_time for point in plan.history]
    (best,) = ax.step([point.generation for point in plan.history], totals, "o-", where="post", markersize=3)
    best.set_color(style.colour(0))
    bound = ax.axhline(plan.lower_bound, color=style.colour(1), linestyle="--")
    ax.set_xlabel("generation")
    ax.set_ylabel(_with_unit("total time", plan), parse_math=False)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))
    style.legend(ax, [("best plan", best), ("lower bound", bound)])
    return ax


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(style.WIDTH, 4), layout="constrained").add_subplot()
    style.tidy(ax)
    return ax


def _with_unit(label: str, plan: Plan) -> str:
    return f"{label} ({style.short(plan.time_unit)})" if plan.time_unit else label


def _section_bars(timetable: list[Period], rows: dict[str, int] | None) -> Iterator[Bar]:
    for period in timetable:
        units = ((s, unit) for s, section in enumerate(period.variant.sections) for unit in section.units)
        for row, (s, unit) in enumerate(sorted(units, key=lambda pair: (pair[0], -pair[1].load))):
            yield rows[unit.name] if rows else row, period.work_start, unit.load, style.colour(s)


def _process_colours(plant: Plant) -> dict[str, str]:
    """The processes with the most work get a colour each."""
    work = {
        p.name: p.forecast * sum(n * t for n, t in plant.steps[p.name].values()) for p in plant.processes if p.forecast
    }
    return dict(zip(sorted(work, key=lambda name: -work[name]), style.COLOURS, strict=False))


def _process_bars(
    plant: Plant, timetable: list[Period], rows: dict[str, int], colours: dict[str, str]
) -> Iterator[Bar]:
    for period in timetable:
        for unit in period.variant.units:
            lengths, start = dict.fromkeys([*colours.values(), style.OTHER], 0.0), period.work_start
            for work in unit.work:
                lengths[colours.get(work.process, style.OTHER)] += work_time(plant, unit.name, work)
            for colour, length in lengths.items():
                if length:
                    yield rows[unit.name], start, length, colour
                    start += length


def _label_timeline(ax: Axes, plan: Plan, units: list[str], timetable: list[Period]) -> None:
    every = ceil_div(len(units), MOST_LABELS)
    ax.set(xlim=(0, plan.total_time or 1), ylim=(len(units) - 0.5, -0.5))
    ax.set_yticks(range(0, len(units), every), [style.short(name) for name in units[::every]], parse_math=False)
    ax.set_xlabel(_with_unit("time", plan), parse_math=False)
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))
    shown = -1.0
    for period in timetable:
        middle = (period.work_start + period.end) / 2 / (plan.total_time or 1)
        if middle - shown > 0.04:
            ax.text(middle, 1.01, f"V{period.number}", transform=ax.transAxes, ha="center", va="bottom", fontsize=9)
            shown = middle
