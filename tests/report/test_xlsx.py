import io

import openpyxl
import pytest

import kwg
from kwg.report import xlsx


def sheets_of(**tables):
    book = openpyxl.load_workbook(io.BytesIO(xlsx.workbook_of(tables)))
    return {sheet.title: [row[0] for row in sheet.values] for sheet in book}


def test_rows_that_a_sheet_cannot_hold_go_on_in_the_next(monkeypatch):
    monkeypatch.setattr(xlsx, "SHEET_ROWS", 2)
    found = sheets_of(Work=(["n"], [[n] for n in range(5)]), Full=(["n"], [[1], [2]]), Empty=(["n"], []))
    assert found == {
        "Work": ["n", 0, 1],
        "Work 2": ["n", 2, 3],
        "Work 3": ["n", 4],
        "Full": ["n", 1, 2],
        "Empty": ["n"],
    }


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("a" * 32_768, "a" * 32_766),
        ("a" + "🔩" * 20_000, "a" + "🔩" * 16_382),
        (f"<r>{'a' * 40_000}</r>", "<r>" + "a" * 32_763),
    ],
    ids=["letters", "pairs", "markup"],
)
def test_too_long_a_text_is_cut_with_a_mark_and_a_warning(text, kept):
    with pytest.warns(kwg.KwgWarning, match="cell A3 of the workbook's sheet 'Work' is cut short"):
        assert sheets_of(Work=(["n"], [["b" * 32_767], [text]])) == {"Work": ["n", "b" * 32_767, kept + "…"]}


def test_any_other_refusal_is_an_error(monkeypatch):
    monkeypatch.setattr(xlsx, "CELL_CHARACTERS", 50_000)
    with pytest.raises(kwg.KwgError, match="cell A2 of the workbook's sheet 'Work' cannot be written"):
        sheets_of(Work=(["n"], [["a" * 40_000]]))


def test_a_lone_surrogate_is_spelt_out():
    assert sheets_of(Work=(["Time (\udc80)"], [["a\ud800"]])) == {"Work": [r"Time (\udc80)", r"a\ud800"]}
