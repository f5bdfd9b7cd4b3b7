"""The look that all figures and pages share, and how they are rendered."""

import io
import re
import warnings
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kwg.model.calendar import told_day
from kwg.model.fields import printable
from kwg.model.times import written
from kwg.report.wording import RIGHT_TO_LEFT, in_order

COLOURS = ["#3b76af", "#ef8636", "#519e5e", "#c9504f", "#8d69b8", "#45b0b8", "#d8b23a", "#d684bd", "#8a6a55", "#9dbb4c"]
OTHER, CHANGEOVER, INK, LATE = "#b9c2cc", "#3d4652", "#1d2733", "#a8302f"
# The outline shows a set-up that is too short for its hatching.
SET_UP: dict[str, Any] = {"facecolor": "#f3efe2", "edgecolor": INK, "hatch": "//////", "linewidth": 0.4}
WIDTH = 9.6  # inches


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def new_axes(height: float, width: float = WIDTH) -> Axes:
    """Axes on a figure of their own, which pyplot knows nothing of."""
    return Figure(figsize=(width, height), layout="constrained").add_subplot()


def tidy(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=9, color=OTHER)
    ax.set_axisbelow(True)


def short(name: str) -> str:
    """As a label: Matplotlib fails on a lone surrogate."""
    return printable(name if len(name) <= 36 else name[:35] + "…")


def legend(ax: Axes, entries: Sequence[tuple[str, Artist]], **place: Any) -> None:
    """Beside the axes unless it has another place, with names shown as typed: never as mathematics."""
    handles, labels = [handle for _, handle in entries], [short(label) for label, _ in entries]
    place = place or {"loc": "upper left", "bbox_to_anchor": (1, 1)}
    box = ax.legend(handles, labels, frameon=False, fontsize=9, **place)
    for text in box.get_texts():
        text.set_parse_math(False)


def svg(ax: Axes) -> str:
    """The axes' figure. It is to be drawn and saved under `own_settings`."""
    figure, file = ax.get_figure(root=True), io.StringIO()
    assert figure is not None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")  # the browser has the fonts
        figure.savefig(file, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Format", "Type"]))
    return file.getvalue()


def inline(picture: str) -> Markup:
    """Matplotlib has escaped the text in it. Ids that nothing refers to go, since two pictures may have the same."""
    picture = picture[picture.index("<svg") :]
    referred_to = set(re.findall(r'#([^\s"()<>]+)', picture))

    def without_unused_id(tag: re.Match[str]) -> str:
        return tag[0] if tag["id"] in referred_to else tag["start"]

    return Markup(re.sub(r'(?P<start><[^<>]*?) id="(?P<id>[^"]*)"', without_unused_id, picture))


def runs(numbers: list[int]) -> str:
    """Writes rising numbers with each run of three or more as a range."""
    found = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in found)


def isolated(name: str) -> Markup:
    """Keeps a right-to-left name from swapping places with its neighbours."""
    return Markup("<bdi>%s</bdi>") % name if RIGHT_TO_LEFT.search(name) else escape(name)


def each_isolated(names: Iterable[str], separator: str = " · ") -> Markup:
    return escape(separator).join(map(isolated, names))


def render(template: str, **values: Any) -> str:
    pages = Environment(
        loader=PackageLoader("kwg.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters["number"] = lambda value: written(value, ",")
    pages.filters["percent"] = lambda value, digits=1: f"{value:.{digits}%}"
    pages.filters.update(runs=runs, name=isolated, names=each_isolated, in_order=in_order, day=told_day)
    return pages.get_template(template).render(values)
