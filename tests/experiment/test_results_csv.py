import csv
import io
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from support import ROOT

import kwg
from kwg.experiment.results_csv import results_csv

STORED = ROOT / "tests/release/format-1/results"


@given(st.text("=+-@';,\"\t\r\n 1aż", min_size=1, max_size=8))
@example("=1+1")
@example("'=1+1")
@example(';"=')
@example("007")
def test_a_name_is_no_formula_and_comes_back_unchanged(tmp_path_factory, name):
    text = results_csv([{"method": name, "value": -1.5, f"{name}x": True, "format": 1}])
    for delimiter in ",;\t":
        cells = [cell for line in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter) for cell in line]
        assert {cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))} <= {"-1.5"}
    (file := tmp_path_factory.getbasetemp() / "results.csv").write_bytes(text.encode())
    (row,) = kwg.read_results(file)
    assert (row["method"], row["value"], row[f"{name}x"], row["error"]) == (name, -1.5, True, None)


def test_an_ordinary_name_is_written_as_it_is():
    assert (
        results_csv([{"instance": "'t Hooft", "method": "lpt-split a=1"}])
        .split("\n")[1]
        .startswith("'t Hooft,lpt-split a=1,")
    )


def test_the_table_of_the_first_release_is_read():
    assert [(row["method"], row["seed"], row["rebalance"]) for row in kwg.read_results(STORED)][1] == (
        "one more unit",
        7,
        True,
    )


def test_empty_lines_and_columns_are_passed_over(here):
    Path("results.csv").write_bytes((STORED / "results.csv").read_bytes().replace(b"\n", b",\r\n") + b" \n,,,\n")
    assert kwg.read_results(".") == kwg.read_results(STORED)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text.replace(b",", b";"), "not as `kwg run` wrote it"),
        (lambda text: text[:-30], "not as `kwg run` wrote it"),
        (lambda text: b"\xff" + text, "not as `kwg run` wrote it"),
        (lambda text: b"", "not as `kwg run` wrote it"),
        (lambda text: text.replace(b",1\n", b",2\n"), "upgrade kwg"),
    ],
)
def test_any_other_file_gets_a_message(here, change, words):
    Path("results.csv").write_bytes(change((STORED / "results.csv").read_bytes()))
    with pytest.raises(kwg.InputError, match=f"results.csv: .*{words}"):
        kwg.read_results(".")
