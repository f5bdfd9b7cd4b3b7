"""Errors and number formats are read however a workbook's writer spells its XML."""

import datetime
import re
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from tables import read, refusal, work
from workbooks import written

import kwg

pytestmark = pytest.mark.filterwarnings("error")

TITLES = ["Part", "Qty", "Operation", "Time"]
SHEET = "xl/worksheets/sheet1.xml"


def rewritten(path, change):
    """`change` takes a part's name and text, and returns both."""
    with zipfile.ZipFile(path) as archive:
        parts = dict(change(name, archive.read(name).decode()) for name in archive.namelist())
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            member = zipfile.ZipInfo()
            member.filename = name  # which keeps a backslash on Windows too
            archive.writestr(member, text)
    return path


def in_sheet(pattern, replacement):
    return lambda name, text: (name, re.sub(pattern, replacement, text) if name == SHEET else text)


def renamed(old, new):
    return lambda name, text: (name.replace(old, new), text.replace(old, new))


def single_quotes(name, text):
    return name, re.sub(r'="([^"]*)"', r"='\1'", text)


WRITERS = {
    "no addresses": in_sheet(r' r="\w+"', ""),
    "no addresses of cells": in_sheet(r'(?<=<c) r="\w+"', ""),
    "some addresses": in_sheet(r'(?<=<c) r="[ACD]\d"', ""),
    "single quotes": single_quotes,
    "lines between attributes": in_sheet(r' ([st])="', r'\n\t\1="'),
    "prefixes": lambda name, text: (
        name,
        re.sub(r"<(/?)(?=\w)", r"<\1x:", text).replace("xmlns=", "xmlns:x=") if name == SHEET else text,
    ),
    "backslashes": lambda name, text: (name.replace("/", "\\"), text),
    "capitals": lambda name, text: (name.replace("styles", "Styles").replace("sheet1", "Sheet1"), text),
    "another name for the workbook": renamed("workbook.xml", "book.xml"),
    "another name for the styles": renamed("styles.xml", "looks.xml"),
}


def with_an_error():
    with xlsxwriter.Workbook("table.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([TITLES, ["Pin", 100, "Turn", 2], ["", 100, "Mill", 3]]):
            sheet.write_row(row, 0, cells)
        sheet.write_formula("A3", "=NA()", None, "#N/A")
    return Path("table.xlsx")


@pytest.mark.parametrize("writer", WRITERS.values(), ids=WRITERS)
def test_an_error_and_a_format_in_xlsx(writer):
    assert "row 3, column A ('Part'): the cell holds the error #N/A" in refusal(rewritten(with_an_error(), writer))
    times = [(30, '0 "s"'), (datetime.timedelta(seconds=90), "mm:ss")]
    path = written("xlsx", [TITLES, *(["Pin", 1, f"op {n}", time] for n, time in enumerate(times))])
    assert work(read(rewritten(path, writer), time_unit="min")) == {"Pin": (1, {"op 0": 0.5, "op 1": 1.5})}


def test_single_quotes_in_ods():
    path = written("ods", [TITLES, [(71, "0000", "0071"), 1, "Turn", (30, '0 "s"', "30 s")]])
    assert work(read(rewritten(path, single_quotes), time_unit="min")) == {"0071": (1, {"Turn": 0.5})}


def test_where_they_cannot_be_had_a_warning_says_so():
    path = rewritten(
        written("xlsx", [TITLES, ["Pin", 1, "Turn", 2]]), in_sheet("<sheetData>", "<a>\x01</a><sheetData>")
    )
    with pytest.warns(kwg.KwgWarning, match="table.xlsx: its errors and number formats cannot be read"):
        assert work(read(path)) == {"Pin": (1, {"Turn": 2})}
