"""An experiment's figures, as SVG. A method has the same colour in all of them."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator, StrMethodFormatter

from kwg.experiment.results import Results
from kwg.report import style
from kwg.report.settings import own_settings

_GAPS = {"gap_to_best": "gap to the best (%)", "lateness_gap": "lateness gap (%)", "time_gap": "time gap (%)"}
_DASHES = ["-", "--", "-.", ":"]
_MARKERS = "osD^v<>PX*"


@own_settings()
def gaps(results: Results) -> str:
    """A box for each method, over the instances, or over the seeds if there is only one instance."""
    means = results.means(results.deciding_gap, by="instance" if len(results.config["instances"]) > 1 else "seed")
    ax = _axes(1 + 0.42 * len(results.methods))
    for index, values in enumerate(list(by_instance.values()) for by_instance in means.values()):
        box = ax.boxplot(values, positions=[index], orientation="horizontal", widths=0.6, patch_artist=True, sym="")
        box["boxes"][0].set(facecolor=style.colour(index), alpha=0.4)
        box["medians"][0].set(color=style.INK)
        ax.plot(values, index + np.linspace(-0.2, 0.2, len(values) + 2)[1:-1], ".", color=style.colour(index))
    ax.set_yticks(range(len(means)), [style.short(method) for method in means], parse_math=False)
    ax.invert_yaxis()
    _gap_scale(ax, "x", results.deciding_gap, max(max(by_instance.values()) for by_instance in means.values()))
    return style.svg(ax)


@own_settings()
def profiles(results: Results) -> str:
    """Dolan and Moré's performance profiles, on quality."""
    means, ax, lines = results.means(results.deciding_gap), _axes(3.6), []
    instances = len({row["instance"] for row in results.rows})
    widest = 1.1 * max(max(by_instance.values()) for by_instance in means.values()) or 1.0
    for index, (method, by_instance) in enumerate(means.items()):
        within = sorted(by_instance.values())
        shares = [100 * count / instances for count in (0, *range(1, len(within) + 1), len(within))]
        lines.append((method, ax.step([0, *within, widest], shares, where="post", **_line(index))[0]))
    _gap_scale(ax, "x", results.deciding_gap, widest)
    ax.set(ylabel="instances within that gap (%)", ylim=(0, 102))
    return _with_legend(ax, lines)


@own_settings()
def convergence(results: Results) -> str:
    """A method's line starts once all of its runs have a plan. It shows the first gap that was ever open."""
    ax, lines, highest = _axes(3.6), [], 0.0
    longest = max(curve[-1][0] for curve in results.curves if curve)
    points = np.array([point for curve in results.curves for point in curve])
    shown = next((at for at in range(1, len(results.gaps)) if points[:, at].any()), len(results.gaps))
    for index, method in enumerate(results.methods):
        curves = [
            np.array(c) for row, c in zip(results.rows, results.curves, strict=True) if c and row["method"] == method
        ]
        times = np.linspace(max(curve[0, 0] for curve in curves), longest, 200)
        mean = np.mean([curve[np.searchsorted(curve[:, 0], times, "right") - 1, shown] for curve in curves], axis=0)
        lines.append((method, ax.plot(times, mean, marker="o", markevery=[-1], **_line(index))[0]))
        highest = max(highest, mean.max())
    _gap_scale(ax, "y", results.gaps[shown - 1], highest)
    ax.set(xlabel="seconds", xlim=(0, None))
    return _with_legend(ax, lines)


@own_settings()
def breakdown(means: dict[str, dict[Any, float]], levels: list[Any], measure: str, factor: str) -> str:
    ax, lines = _axes(3.4), []
    for index, (method, by_level) in enumerate(means.items()):
        if by_level:
            values = [by_level.get(level, np.nan) for level in levels]
            lines.append((method, ax.plot(values, marker=_MARKERS[index % len(_MARKERS)], **_line(index))[0]))
    ax.set_xticks(range(len(levels)), [style.short(str(level)) for level in levels], parse_math=False)
    ax.set_xlabel(style.short(factor), parse_math=False)
    ax.set_ylabel(style.short(measure), parse_math=False)
    every = [value for by_level in means.values() for value in by_level.values()]
    if measure in _GAPS:
        _gap_scale(ax, "y", measure, max(every))
    elif min(every) > 0 and max(every) > 30 * min(every):
        ax.set_yscale("log")
    return _with_legend(ax, lines)


def _axes(height: float) -> Axes:
    ax = style.new_axes(height, 8.4)
    style.tidy(ax)
    ax.grid(color="#e8ecf1")
    return ax


def _line(index: int) -> dict[str, Any]:
    return {"color": style.colour(index), "linestyle": _DASHES[index % len(_DASHES)]}


def _gap_scale(ax: Axes, which: str, measure: str, largest: float) -> None:
    """Linear up to 1% and logarithmic beyond, if the gaps range that widely."""
    axis = ax.xaxis if which == "x" else ax.yaxis
    axis.set_label_text(_GAPS[measure])
    if largest > 20:
        (ax.set_xscale if which == "x" else ax.set_yscale)("symlog", linthresh=1, linscale=0.5)
        axis.set_ticks([tick for tick in (0, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000) if tick <= largest])
        axis.set_minor_locator(NullLocator())
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        (ax.set_xlim if which == "x" else ax.set_ylim)(-0.1, 1.2 * largest)


def _with_legend(ax: Axes, lines: list[tuple[str, Any]]) -> str:
    entries: list[tuple[str, Artist]] = list(lines)
    style.legend(ax, entries)
    return style.svg(ax)
