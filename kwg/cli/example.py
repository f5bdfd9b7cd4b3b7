"""`kwg example`."""

import csv
import io
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from kwg.model.errors import InputError
from kwg.model.shell import quoted

if TYPE_CHECKING:
    from kwg.model.plant import Plant

_SOURCES = {  # by --section and --shop
    (False, False): "plant.toml",
    (True, False): "section.toml",
    (False, True): "shop.toml",
    (True, True): "shop-section.toml",
}
_TITLES = ["Process", "Forecast", "Operation", "Time", "Count"]


def example(
    file: Annotated[Path, Argument(help="Its ending chooses the format: .toml, .json, .xlsx or .csv.")] = Path(
        "plant.toml"
    ),
    section: Annotated[bool, Option("--section", help="Write a section for `kwg balance` instead.")] = False,
    shop: Annotated[bool, Option("--shop", help="With work centres, a slower machine and shared tools.")] = False,
    set_ups: Annotated[bool, Option("--set-ups", help="A shop with set-up times and today's set-up.")] = False,
    orders: Annotated[bool, Option("--orders", help="With orders, their due dates and a calendar.")] = False,
) -> None:
    """Write a small plant to start from, or a workbook to fill in."""
    from kwg.io.read import read_plant, read_section
    from kwg.io.write import content_of, encoded, write_files
    from kwg.report.template import template_workbook

    if section and set_ups:
        raise InputError("--set-ups writes a plant, and --section a section; leave one out")
    if orders and (section or shop or set_ups):
        raise InputError("--orders writes a plant of its own; leave the other flags out")
    name = "orders.toml" if orders else "set-ups.toml" if set_ups else _SOURCES[section, shop]
    source = Path(str(files("kwg") / "examples" / name))
    endings, ending = (
        [".toml", ".json", *[".xlsx"] * (not section), *[".csv"] * (not (section or shop or set_ups or orders))],
        file.suffix.lower(),
    )
    if ending not in endings:
        raise InputError(f"{file}: the ending names no format that can hold it; use one of {', '.join(endings)}")
    content: str | bytes = source.read_bytes()
    if ending == ".json":
        content = (read_section if section else read_plant)(source).to_json()
    elif ending != ".toml":
        content = template_workbook(read_plant(source)) if ending == ".xlsx" else _csv(read_plant(source))
    if file.exists() and content_of(file) != encoded(content):
        raise InputError(f"{file}: it exists already, and is left as it is; give another name")
    write_files({file: content})
    more = " --units 4 --slots 2 --changeover 240" if ending == ".csv" else ""
    print(f"Wrote {file}. Next: kwg {'balance' if section else 'solve'} {quoted(str(file))}{more}")


def _csv(plant: "Plant") -> str:
    rows = (
        (process.name, process.forecast, operation, plant.clock.time(ticks), count)
        for process in plant.processes
        for operation, (count, ticks) in plant.steps[process.name].items()
    )
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_TITLES, *rows])
    return text.getvalue()
