"""Times `kwg read` on seeded exports: python experiments/large_export.py ROWS. With LibreOffice, on ODS too."""

import csv
import datetime
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil
import xlsxwriter

STEPS, OPERATIONS, CENTRES, UNITS_EACH, RUNS = 5, 300, 20, 3, 3
Rows = list[list[Any]]


def routings(rows: int, machines: int, rng: random.Random) -> Rows:
    """A step names its work centre, or has a row with a time of its own for each of several machines."""
    table: Rows = [["Item", "Text", "Op no", "Operation", "Work centre", "Setup", "Run time", "UoM", "Per", "Status"]]
    for part in range(rows // (STEPS * machines)):
        for step, operation in enumerate(rng.sample(range(OPERATIONS), STEPS), 1):
            centre, per = f"WC{operation % CENTRES}", rng.choice([1, 1, 100])
            units = [f"{centre}-{j}" for j in rng.sample(range(UNITS_EACH), machines)] if machines > 1 else [centre]
            for unit in units:
                times = rng.randint(5, 60), rng.randint(10, 5000) / 100
                table.append(
                    [f"{part:07}", f"Part {part}", 10 * step, f"op {operation}", unit, *times, "MIN", per, "Active"]
                )
    return table


def orders(rows: int, parts: int, rng: random.Random) -> Rows:
    table: Rows = [["Order", "Line", "Customer", "Item", "Due", "Qty", "Price", "Status"]]
    for line in range(rows):
        due = datetime.date(2027, 1, 1) + datetime.timedelta(rng.randrange(300))
        rest = rng.randrange(parts), due, rng.randint(1, 500), rng.randint(100, 9999) / 100, "Open"
        table.append([f"SO{line // 3}", line % 3 + 1, f"Customer {rng.randrange(900)}", *rest])
    return table


def write_csv(path: Path, rows: Rows) -> Path:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    return path


def write_workbook(path: Path, sheets: dict[str, Rows]) -> Path:
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name == "Orders":
                sheet.set_column(3, 3, 10, book.add_format({"num_format": "0000000"}))
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


def exports(folder: Path, rows: int) -> dict[str, list[Any]]:
    """By name, the arguments that read each."""
    rng, found = random.Random(1), {}
    for name, machines in (("CSV, alternatives", 2), ("CSV", 1)):
        steps, lines = routings(rows, machines, rng), orders(rows, rows // (STEPS * machines), rng)
        files = write_csv(folder / f"r{machines}.csv", steps), write_csv(folder / f"d{machines}.csv", lines)
        found[name] = [files[0], "--demand", files[1], "--column", "unit=Work centre"]
    units = [["Name", "Work centre"], *([f"WC{c}-{j}", f"WC{c}"] for c in range(CENTRES) for j in range(UNITS_EACH))]
    found["XLSX"] = [write_workbook(folder / "all.xlsx", {"Routings": steps, "Orders": lines, "Units": units})]
    if shutil.which("soffice"):
        subprocess.run(["soffice", "--headless", "--convert-to", "ods", "all.xlsx"], cwd=folder, capture_output=True)
        found["ODS"] = [folder / "all.ods"]
    return found


def seconds_and_bytes(arguments: list[Any]) -> tuple[float, int]:
    """The memory is the most that the command and its child held together."""
    command = [sys.executable, "-m", "kwg", "read", *arguments, "--slots", "6", "--changeover", "30"]
    start, most = time.perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        try:
            most = max(most, sum(member.memory_info().rss for member in [process, *process.children()]))
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.02)
    if process.returncode:
        sys.exit(f"{command} failed")
    return time.perf_counter() - start, most


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        for name, arguments in exports(Path(temporary), int(sys.argv[1])).items():
            seconds, sizes = zip(*(seconds_and_bytes(arguments) for _ in range(RUNS)), strict=True)
            spread = f"{min(seconds):.1f} to {max(seconds):.1f}"
            print(f"{name}: {statistics.median(seconds):.1f} s ({spread}), {max(sizes) / 10**6:.0f} MB")
