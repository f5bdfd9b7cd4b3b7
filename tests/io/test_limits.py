"""Input past a limit is refused under a cap on memory and on processor time."""

import json
import sys
import zipfile

import pytest
from shops import SHOP
from support import plant_data, run
from tables import read, refusal, saved, work

import kwg
from kwg.model import limits

resource = pytest.importorskip("resource")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux is known to enforce a cap on memory")

ONE = plant_data([(1, {"a": 1})], {"a": 1}, [1])


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (500_000_000, 500_000_000))
    resource.setrlimit(resource.RLIMIT_CPU, (10, 10))


def many(key, count):
    return json.dumps(ONE | {key: [ONE[key][0] | {"name": str(n)} for n in range(count)]})


TOO_MUCH = {
    "size.json": lambda: " " * 50_000_001,
    "size.toml": lambda: "a = 1 " + "#" * 5_000_001,
    "values.json": lambda: '{"a": [' + "[]," * 3_000_000 + "1]}",
    "nesting.json": lambda: '{"a":' * 100_000,
    "shallower.json": lambda: '{"a":' * 40 + "1" + "}" * 40,
    "nesting.toml": lambda: "a = " + "[" * 100_000,
    "keys.toml": lambda: "a." * 500_000 + "a = 1",
    "processes.json": lambda: many("processes", 50_001),
    "operations.json": lambda: many("operations", 50_001),
    "units.json": lambda: many("units", 5_001),
    "steps.json": lambda: json.dumps(plant_data([(1, dict.fromkeys(map(str, range(300)), 1))] * 1000, {"a": 1}, [1])),
    "quantity.json": lambda: json.dumps(plant_data([(10**15 + 1, {"a": 1})], {"a": 1}, [1])),
    "rows.csv": lambda: "part,qty,operation,time\n" + "A,1,a,1\n" * 300_001,
    "cells.csv": lambda: "part,qty,operation,time\n" + ("ab," * 99 + "ab\n") * 51_000,
    "one row.csv": lambda: "part,qty,operation,time\n" + "," * 40_000_000,
    "processes.csv": lambda: "part,qty,operation,time\n" + "".join(f"{n},1,a,1\n" for n in range(60_000)),
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_a_plant(here, name):
    (here / name).write_text(TOO_MUCH[name]())
    assert "limit" in run("solve", name, status=2, preexec_fn=capped).stderr


def test_a_workbook_that_unpacks_too_large(here):
    with zipfile.ZipFile(here / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 100_000_001)
    assert "100 MB unpacked" in run("solve", "a.xlsx", status=2, preexec_fn=capped).stderr


STEP = "Part,Qty,Step,Operation,Work centre,Time\n"
EXPANDING = {
    "counts": (STEP + "A,1,1,a,U0,1", "Name,Count\n" + "".join(f"U{n},5000\n" for n in range(5000))),
    "centres": (STEP + "A,1,1,a,U,1", "Name,Work centre,Count\n" + "".join(f"U,C{n},5000\n" for n in range(5000))),
    "alternatives": (
        STEP + "".join(f"P{n},1,1,a,X,1\nP{n},1,1,a,Y,{n + 2}\n" for n in range(1001)),
        "Work centre,Count\nX,2500\nY,2500",
    ),
}


@pytest.mark.parametrize("name", EXPANDING)
def test_a_small_table_that_stands_for_too_much(name):
    routings, machines = map(saved, EXPANDING[name], ("routings", "machines"))
    assert "limit" in run("read", routings, "--machines", machines, status=2, preexec_fn=capped).stderr


def test_a_config_with_too_many_runs(here):
    values = list(range(1, 100))
    (here / "a.toml").write_text(
        f'instances = [{{generate = "plant", seed = {values}, units = {values}}}]\nseeds = {values}'
    )
    assert (
        "limit of 100,000"
        in run("run", "a.toml", status=2, preexec_fn=capped, env={"OPENBLAS_NUM_THREADS": "1"}).stderr
    )


def test_decimal_commas_and_lines_within_quotes_are_no_cells_or_rows(monkeypatch):
    monkeypatch.setattr(limits, "TABLE_CELLS", 15)
    monkeypatch.setattr(limits, "TABLE_ROWS", 3)
    for table in (
        "Part;Qty;Op;Time;Note\nA;1,0;a;1,5;1,2,3\nB;1,0;a;1,5;1,2,3\n",
        'Part,Qty,Op,Time,Note\nA,"1,0",a,"1,5","one,\ntwo"\nB,"1,0",a,"1,5","one,\ntwo"\n',
    ):
        assert work(read(table)) == dict.fromkeys("AB", (1, {"a": 1.5}))
    assert "too large" in refusal("Part,Qty,Op,Time,Note,More\nA,1,a,1,,\nB,1,a,1,,")


@pytest.mark.parametrize("limit", ["VALUES", "FILE_BYTES"])
def test_what_kwg_wrote_reads_back_beyond_the_limits_of_other_files(here, monkeypatch, limit):
    plant = kwg.read_plant(SHOP)
    plan = kwg.solve(plant, generations=0, jobs=1)
    monkeypatch.setattr(limits, limit, 100)
    for record, reader in ((plant, kwg.read_plant), (plan, kwg.read_plan)):
        (here / "a.json").write_text(record.to_json())
        assert reader("a.json") == record
        (here / "a.json").write_text(json.dumps(record.to_dict()))
        with pytest.raises(kwg.InputError, match="the limit is"):
            reader("a.json")
