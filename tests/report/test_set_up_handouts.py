import io
import re
from itertools import pairwise

import pandas
import pytest
from matplotlib.figure import Figure
from written_plans import written_plan

import kwg
from kwg.cli.plan_summary import print_summary
from kwg.model.plan import Milestone
from kwg.report.facts import completions, periods
from kwg.report.page import report_page
from kwg.report.workbook import plan_workbook

ODD = "<script>alert(1)</script>"
PLANT = {
    "changeover": 0,
    "tool_set_up_time": 2,
    "units": [{"name": "L1", "slots": 2, "ready": ["turn"]}, {"name": "L2", "slots": 2}, {"name": "L3", "slots": 1}],
    "operations": [
        {"name": "turn", "time": 1, "set_up_time": 30, "tools": ["rough", "probe"]},
        {"name": "bore", "time": 1, "set_up_time": 8, "tools": [ODD]},
        {"name": "mark", "time": 1, "set_up_time": 5},
    ],
}
VARIANTS = [
    {"L1": {"work": {"turn": 20}}, "L2": {"ready": ["mark"], "tools": ["probe"]}},
    {"L1": {"work": {"bore": 10}}, "L2": {"work": {"mark": 15}}},
    {"L2": {"work": {"turn": 26}}},
]


@pytest.fixture(scope="module")
def written():
    """The variants take 20, 20 and 60. The plan forgets that L2 has kept the probe, and allows 2 for it again."""
    return written_plan(PLANT, VARIANTS)


def test_the_workbook_has_set_up_apart_from_work(written):
    plant, plan = written
    book = pandas.read_excel(io.BytesIO(plan_workbook(plan, plant)), engine="openpyxl", sheet_name=None)
    summary = book["Summary"].set_index("Figure").Value
    assert summary[["Utilisation (%)", "Set-up (%)", "Set-up time of all units"]].tolist() == [23.67, 17, 51]
    assert book["Variants"]["Set-up of all units"].tolist() == [7, 10, 34]
    assert book["Unit times"].values.tolist() == [
        ["L1", 30, 10, 60, 0.3, 0.1],
        ["L2", 41, 41, 18, 0.41, 0.41],
        ["L3", 0, 0, 100, 0, 0],
    ]
    assert book["Loads"].query("Variant == 3 and Unit == 'L2'").values.tolist() == [[3, 1, "L2", 60, 0, 26, 34, 2]]
    assert book["Groups"].iloc[0][["Group's utilisation", "Group's set-up share"]].tolist() == pytest.approx(
        [71 / 300, 0.17]
    )
    assert book["Tools"].astype(object).fillna("").values.tolist() == [
        [1, "L2", "probe", "load", 2, 3],
        [2, "L1", "rough", "unload", "", ""],
        [2, "L1", ODD, "load", 2, ""],
        [3, "L2", "rough", "load", 2, ""],
    ]
    assert book["Set-ups"].astype(object).fillna("").values.tolist() == [
        [1, "L2", "mark", "set up", 5, 2],
        [2, "L1", "bore", "set up", 8, ""],
        [3, "L2", "mark", "remove", "", ""],
        [3, "L2", "turn", "set up", 30, ""],
    ]


def test_each_unit_has_its_jobs_with_what_to_change_for_them(written, browser):
    page = browser.new_page()
    page.set_content(report_page(*written[::-1]))
    rows = page.eval_on_selector_all(
        "#unit-2 tr:not(thead tr + tr)",
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent).join('|'))",
    )
    assert [" ".join(row.split()) for row in rows] == [
        "L2 · Variant 1 of 3 From 0 to 20",
        "Load tools early, for variant 3|probe (2)",
        "Set up early, for variant 2|mark (5)",
        "In all with 7 of set-up that is early or spare|7|0",
        "L2 · Variant 2 of 3 From 20 to 40",
        "mark|1 of 1: mark|15||15",
        "In all|0|15",
        "L2 · Variant 3 of 3 From 40 to 100",
        "Remove|mark",
        "Load tools|rough (2)",
        "turn|1 of 1: turn|26|32|26",
        "In all with 2 of set-up that is early or spare|34|26",
    ]
    assert "Idle in the whole plan: L3" in page.inner_text("body")


def test_the_page_speaks_of_changeovers_only_where_they_take_time():
    operations = [own | {"units": ["L1"]} if own["name"] == "turn" else own for own in PLANT["operations"]]
    plant, plan = written_plan(PLANT | {"operations": operations}, [{"L1": {"work": {"turn": 3}}}])
    page = report_page(plan, plant)
    assert "The bottleneck is <b>L1</b>" in page
    assert "changeovers" not in page


def test_a_process_does_not_wait_for_a_unit_that_only_gets_ready():
    plant, plan = written_plan(PLANT, [{"L1": {"work": {"turn": 3}}, "L2": {"ready": ["mark"]}}])
    data = plan.to_dict()
    working, waiting = data["variants"][0]["sections"]
    data["variants"][0]["sections"] = [working | {"load": 5, "units": [*working["units"], *waiting["units"]]}]
    kwg.check(plant, plan := kwg.Plan.from_dict(data))
    assert [done.time for done in completions(periods(plan, plant))] == [3]


def test_the_sheets_say_what_to_change_and_for_when(written, browser):
    page = browser.new_page()
    page.set_content(report_page(*written[::-1]))
    rows = [
        [" ".join(text.split()) for text in row.locator("th, td").all_text_contents()]
        for row in page.locator(".sheet tbody tr").all()
    ]
    assert [" | ".join(row) for row in rows] == [
        "Pieces to make: turn × 20",
        "L1 | 20 | 0 |  | turn | turn × 20",
        "Getting ready for later variants",
        "L2 | 7 | 7 |  | + mark (5) | early, for variant 2",
        "Load tools early, for variant 3 | probe (2)",
        "Idle, with nothing to change: L3",
        "Pieces to make: bore × 10 · mark × 15",
        "L1 | 20 | 10 |  | + bore (8) | bore × 10",
        "Unload tools | rough",
        f"Load tools | {ODD} (2)",
        "L2 | 15 | 0 |  | mark | mark × 15",
        "Idle, with nothing to change: L3",
        "Pieces to make: turn × 26",
        "L2 | 60 | 34 | mark | + turn (30) | turn × 26",
        "Load tools | rough (2)",
        "Of the set-up time, 2 is spare: the plan allows it for what is still on the unit.",
        "Idle, with nothing to change: L1 · L3",
    ]
    assert page.locator("#unit-table td:nth-child(3)").all_text_contents() == ["10", "41", "0"]
    assert page.inner_text("#set-up-share") == "17.0%"
    assert not page.locator("script").count()


@pytest.mark.parametrize(("colour_by", "key"), [(None, ["turn", "mark", "bore"]), ("section", ["section 1"])])
def test_the_timeline_hatches_set_up_before_the_work(written, colour_by, key):
    ax = kwg.plot_timeline(*written[::-1], Figure().add_subplot(), colour_by=colour_by)
    work, set_up = (
        sorted(tuple(path.get_extents().intervalx) for path in bars.get_paths()) for bars in ax.collections[:2]
    )
    assert work == [(0, 20), (20, 35), (30, 40), (74, 100)]
    assert set_up == [(0, 7), (20, 30), (40, 74)]
    assert [bool(bars.get_hatch()) for bars in ax.collections[:2]] == [False, True]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["set-up", *key]


def test_200_variants_have_labels_that_do_not_touch_and_share_printed_pages(browser):
    page = browser.new_page()
    page.set_content(report_page(*written_plan(PLANT, [{"L1": {"work": {"turn": 5}}}] * 200)[::-1]))
    labels = [label.bounding_box() for label in page.locator("svg text", has_text=re.compile(r"^V\d")).all()]
    assert len(labels) > 10
    assert all(left["x"] + left["width"] + 4 < right["x"] for left, right in pairwise(labels))
    assert page.inner_text("#completion-table td:nth-child(3)") == "1–200"
    page.add_style_tag(content=".unit { display: none }")
    assert len(re.findall(rb"/Type /Page\b", page.pdf())) < 60


def test_the_utilisation_plot_stacks_set_up_on_work(written):
    work, set_up = kwg.plot_utilisation(*written[::-1], Figure().add_subplot()).containers
    assert [bar.get_height() for bar in work] == pytest.approx([20 / 60, 25 / 60, 26 / 180])
    assert [bar.get_y() + bar.get_height() for bar in set_up] == pytest.approx([27 / 60, 35 / 60, 60 / 180])


def test_the_summary_says_how_much_is_set_up(written, capsys):
    plant, plan = written
    print_summary(
        plan.model_copy(update={"history": [Milestone(generation=0, evaluations=0, total_time=100)]}), plant, None
    )
    assert "Utilisation  23.7%\nSet-up       17.0% of the machine time, 51 on all units\n" in capsys.readouterr().out
