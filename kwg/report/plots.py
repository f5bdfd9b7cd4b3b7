"""Figures of a plan. Each draws on the Matplotlib axes given, or on new ones from pyplot, and returns them."""

import math
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from kwg.arithmetic import ceil_div
from kwg.model.errors import InputError, require
from kwg.model.plan import Plan, PlannedUnit
from kwg.model.plant import Plant
from kwg.report import style
from kwg.report.facts import Period, is_sectioned, periods, plant_use, work_time
from kwg.report.orders import deliveries

MOST_LABELS = 48  # units whose names fit beside the tallest timeline
MOST_DATES = 60  # whose marks can be told apart below it
OTHERS = "other processes"

Bar = tuple[int, float, float]  # row, start, length
Coloured = tuple[list[tuple[str, str]], list[tuple[Bar, str]]]  # the legend's names and the bars, with their colours


class Row(NamedTuple):
    """One unit in one variant, as the timeline places it."""

    place: int
    start: float
    section: int
    unit: PlannedUnit

    @property
    def set_up(self) -> float:
        return self.unit.set_up_time or 0


def plot_timeline(
    plan: Plan, plant: Plant, ax: Axes | None = None, *, colour_by: Literal["section", "process"] | None = None
) -> Axes:
    """Units against time. By default it is coloured by section if any variant has several, and else by process.

    Set-up is hatched, and stands before the work.
    Due dates are marked on the time axis, unless there are too many.
    With too many units to name each, a timeline by section sorts every variant's units by section instead.
    """
    require("plot_timeline", (plan, Plan), (plant, Plant))
    if colour_by not in (None, "section", "process"):
        raise InputError(f"colour_by: {colour_by!r} is not allowed; use 'section' or 'process'")
    ax, timetable = _axes(ax), periods(plan, plant)
    names = [unit.name for unit in plant.units]
    crowded = len(names) > MOST_LABELS
    by_section = colour_by == "section" or (colour_by is None and is_sectioned(plan))
    rows = list(_rows(timetable, None if by_section and crowded else names))
    key, bars = _by_section(rows) if by_section else _by_process(plant, rows)

    half = 0.5 if crowded else 0.4
    _draw(ax, [bar for bar, _ in bars], half, facecolors=[colour for _, colour in bars], linewidths=0)
    entries: list[tuple[str, Artist]] = [(name, Patch(color=colour)) for name, colour in key]
    if set_ups := [(row.place, row.start, row.set_up) for row in rows if row.set_up]:
        _draw(ax, set_ups, half, **style.SET_UP)
        entries.insert(0, ("set-up", Patch(**style.SET_UP)))
    if plant.changeover:
        changeovers = [(period.start, period.work_start - period.start) for period in timetable]
        ax.broken_barh(changeovers, (-0.5, len(names)), color=style.CHANGEOVER, linewidth=0.6)
        entries.insert(0, ("changeover", Patch(color=style.CHANGEOVER)))
    else:
        ax.vlines([period.end for period in timetable], -0.5, len(names) - 0.5, style.OTHER, linewidth=0.4, zorder=0)
    _label_timeline(ax, plan, names, timetable)
    if by_section and crowded:
        ax.set(yticks=[], ylabel=f"{len(names)} units, sorted by section in each variant")
    style.legend(ax, [*entries, *_mark_due_dates(ax, plan, plant)])
    return ax


def plot_utilisation(plan: Plan, plant: Plant, ax: Axes | None = None) -> Axes:
    """For each variant, the share of the units' time in which they work. Any set-up stands hatched above it."""
    require("plot_utilisation", (plan, Plan), (plant, Plant))
    ax = _axes(ax)
    uses = [plant_use(plant, [variant]) for variant in plan.variants]
    numbers = range(1, len(uses) + 1)
    shares = [use.utilisation for use in uses]
    ax.bar(numbers, shares, color=style.colour(0))
    ax.set(xlabel="variant", ylabel="utilisation", ylim=(0, 1))
    if any(use.set_up for use in uses):
        ax.bar(numbers, [use.set_up_share for use in uses], bottom=shares, **style.SET_UP)
        ax.set_ylabel("share of the units' time")
        style.legend(ax, [("set-up", Patch(**style.SET_UP)), ("work", Patch(color=style.colour(0)))])
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    return ax


def plot_convergence(plan: Plan, ax: Axes | None = None) -> Axes:
    """The best total time by generation, above the lower bound.

    With due dates the best plan is the least late, so its lateness is drawn too, against an axis on the right.
    """
    require("plot_convergence", (plan, Plan))
    ax, totals = _axes(ax), [point.total_time for point in plan.history]
    (best,) = ax.step([point.generation for point in plan.history], totals, "o-", where="post", markersize=3)
    best.set_color(style.colour(0))
    bound = ax.axhline(plan.lower_bound, color=style.colour(1), linestyle="--")
    ax.set_xlabel("generation")
    ax.set_ylabel(_with_unit("total time", plan), parse_math=False)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))
    if plan.lateness is None:
        style.legend(ax, [("best plan", best), ("lower bound", bound)])
        return ax
    right = ax.twinx()
    lateness = [math.nan if point.lateness is None else point.lateness for point in plan.history]
    (late,) = right.step(best.get_xdata(), lateness, "s:", where="post", markersize=3, color=style.LATE, clip_on=False)
    right.set_ylim(0, 1.1 * max([plan.lateness, *(point.lateness or 0 for point in plan.history)]) or 1)
    right.set_ylabel(_with_unit("lateness", plan), parse_math=False, color=style.LATE)
    right.yaxis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))
    right.spines["top"].set_visible(False)
    right.tick_params(labelsize=9, color=style.OTHER)
    entries = [("lateness, which comes first", late), ("total time", best), ("its lower bound", bound)]
    style.legend(ax, entries, loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
    return ax


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(style.WIDTH, 4), layout="constrained").add_subplot()
    style.tidy(ax)
    return ax


def _with_unit(label: str, plan: Plan) -> str:
    return f"{label} ({style.short(plan.time_unit)})" if plan.time_unit else label


def _draw(ax: Axes, bars: list[Bar], half: float, **look: Any) -> None:
    boxes = [[(x, y - half), (x + w, y - half), (x + w, y + half), (x, y + half)] for y, x, w in bars]
    ax.add_collection(PolyCollection(boxes, **look))


def _rows(timetable: list[Period], names: list[str] | None) -> Iterator[Row]:
    """Without names to go by, each variant's units are placed by section."""
    places = {name: place for place, name in enumerate(names or ())}
    for period in timetable:
        units = ((s, unit) for s, section in enumerate(period.variant.sections) for unit in section.units)
        for place, (s, unit) in enumerate(sorted(units, key=lambda pair: (pair[0], -pair[1].load))):
            yield Row(places.get(unit.name, place), period.work_start, s, unit)


def _by_section(rows: list[Row]) -> Coloured:
    working = [row for row in rows if row.unit.work]
    sections = sorted({row.section for row in working})
    key = [(f"section {s + 1}", style.colour(s)) for s in sections if sections[-1] < len(style.COLOURS)]
    return key, [
        ((row.place, row.start + row.set_up, row.unit.load - row.set_up), style.colour(row.section)) for row in working
    ]


def _process_colours(plant: Plant) -> dict[str, str]:
    """The processes with the most work get a colour each."""
    work = {
        p.name: p.forecast * sum(n * t for n, t in plant.steps[p.name].values()) for p in plant.processes if p.forecast
    }
    return dict(zip(sorted(work, key=lambda name: -work[name]), style.COLOURS, strict=False))


def _by_process(plant: Plant, rows: list[Row]) -> Coloured:
    colours = _process_colours(plant)
    rest = [(OTHERS, style.OTHER)] if sum(bool(p.forecast) for p in plant.processes) > len(colours) else []
    bars = []
    for row in rows:
        lengths = dict.fromkeys([*colours.values(), style.OTHER], 0.0)
        for work in row.unit.work:
            lengths[colours.get(work.process, style.OTHER)] += work_time(plant, row.unit.name, work)
        start = row.start + row.set_up
        for colour, length in lengths.items():
            if length:
                bars.append(((row.place, start, length), colour))
                start += length
    return [*colours.items(), *rest], bars


def _mark_due_dates(ax: Axes, plan: Plan, plant: Plant) -> Iterator[tuple[str, Artist]]:
    """Yields the legend's entries. A date is missed if any order that is due then is late."""
    orders = [order for order in deliveries(plan, plant) if order.due is not None and order.due <= plan.total_time]
    missed = {order.due or 0 for order in orders if order.lateness}
    met = {order.due or 0 for order in orders} - missed
    for name, times, marker, colour in ("date met", met, "^", style.INK), ("date missed", missed, "X", style.LATE):
        if times and len(met | missed) <= MOST_DATES:
            look: dict[str, Any] = {
                "color": colour,
                "markeredgecolor": "white",
                "markersize": 9,
                "clip_on": False,
                "zorder": 3,
            }
            yield name, ax.plot(sorted(times), [0] * len(times), marker, transform=ax.get_xaxis_transform(), **look)[0]


def _label_timeline(ax: Axes, plan: Plan, units: list[str], timetable: list[Period]) -> None:
    every = ceil_div(len(units), MOST_LABELS)
    ax.set(xlim=(0, plan.total_time or 1), ylim=(len(units) - 0.5, -0.5))
    ax.set_yticks(range(0, len(units), every), [style.short(name) for name in units[::every]], parse_math=False)
    ax.set_xlabel(_with_unit("time", plan), parse_math=False)
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))
    shown = -1.0
    for period in timetable:
        middle = (period.work_start + period.end) / 2 / (plan.total_time or 1)
        if middle - shown > max(0.04, 0.02 * len(str(period.number))):
            ax.text(middle, 1.01, f"V{period.number}", transform=ax.transAxes, ha="center", va="bottom", fontsize=9)
            shown = middle
