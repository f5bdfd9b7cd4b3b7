"""Builds tables as files, in the working folder, and says plainly what a plant holds."""

from contextlib import nullcontext
from pathlib import Path

import pytest
import xlsxwriter

import kwg
from kwg.io.read import options_from, read_plant_into
from kwg.io.tables.account import Account

FLAGS = {"units": 2, "slots": 3, "changeover": 30}
NAMED = {"units": None}  # where the table names the units
ROUTINGS = "Part,Operation,Time [min]\nPin,Turn,2\nPin,Grind,3\nCap,Mill,5\n"
PIN, CAP = {"Turn": 2, "Grind": 3}, {"Mill": 5}
RIGHT = {"Pin": (100, PIN), "Cap": (40, CAP)}


def grid(text):
    """Comma-separated text as a workbook's cells."""
    return [[float(c) if c.replace(".", "", 1).isdigit() else c for c in line.split(",")] for line in text.splitlines()]


def saved(table, name="table"):
    """Text as CSV, or sheets by name as XLSX. A cell may be a pair of a value and its number format."""
    if isinstance(table, Path):
        return table
    if isinstance(table, str):
        Path(f"{name}.csv").write_text(table, "utf-8")
        return Path(f"{name}.csv")
    with xlsxwriter.Workbook(f"{name}.xlsx") as book:
        for title, rows in table.items():
            sheet = book.add_worksheet(title)
            for r, row in enumerate(grid(rows) if isinstance(rows, str) else rows):
                for c, cell in enumerate(row):
                    value, code = cell if isinstance(cell, tuple) else (cell, None)
                    sheet.write(r, c, value, code and book.add_format({"num_format": code}))
    return Path(f"{name}.xlsx")


def _options(**options):
    return FLAGS | options | {key: saved(options[key], key) for key in ("demand", "machines") if options.get(key)}


def read(table, **options):
    return kwg.read_plant(saved(table), **_options(**options))


def notes(table, **options):
    account = Account()
    read_plant_into(account, saved(table), options_from(_options(**options)))
    return "\n".join(account.notes)


def refusal(table, **options):
    with pytest.raises(kwg.InputError) as raised:
        read(table, **options)
    return str(raised.value)


def set_ups_unplanned(has_set_ups=True):
    """Expects the warning that a column of set-up times gets beside a changeover."""
    return pytest.warns(kwg.KwgWarning, match="not planned, since a changeover") if has_set_ups else nullcontext()


def work(plant):
    """By process, its forecast and each operation's time for one piece: by unit, if not all can do it equally fast."""
    operations = {operation.name: operation for operation in plant.operations}

    def times(name, step):
        able, time = operations[name].units, step.count * (operations[name].time if step.time is None else step.time)
        return time if able is None else {u: time * (able[u] if isinstance(able, dict) else 1) for u in able}

    return {
        process.name: (process.forecast, {operations[o].label or o: times(o, s) for o, s in process.routing.items()})
        for process in plant.processes
    }
