import io
from datetime import datetime

import openpyxl
import pytest
from matplotlib.figure import Figure
from orders import with_orders
from support import plant_data, plant_of

import kwg
from kwg.cli.plan_summary import print_summary
from kwg.io.summary import calendar_notes
from kwg.model.plan import Milestone
from kwg.report import page as page_module
from kwg.report.page import report_page
from kwg.report.workbook import plan_workbook

LIMIT = "Work within a variant is not sequenced"


def january(day):
    return datetime(2027, 1, day)


def planned(plant, *variants):
    plan = kwg.evaluate(plant, [[{"plans": plans}] for plans in variants])
    return plan.model_copy(update={"history": [Milestone(generation=0, evaluations=0, total_time=plan.total_time)]})


@pytest.fixture(scope="module")
def week():
    """Work begins on Thursday 7 January, and Monday is a holiday. The variants end with Friday and on Wednesday."""
    data = plant_data([(190, {"a": 1}), (140, {"b": 1})], {"a": 1, "b": 1}, [1])
    data["processes"][0]["orders"] = [
        {"name": "A10", "quantity": 50, "due": 100, "date": "2027-01-07"},
        {"name": "A9", "quantity": 10, "due": 0, "date": "2027-01-05"},
        {"name": "=1+1", "quantity": 20, "due": 200, "date": "2027-01-09"},
    ]
    data["processes"][1] |= {"orders": [{"quantity": 30, "due": 200}], "undated_orders": [{"quantity": 30}]}
    plant = kwg.Plant(**data, calendar={"begin": "2027-01-07", "day_length": 100, "holidays": ["2027-01-11"]})
    return planned(plant, {"P1": 190}, {"P2": 140}), plant


def summary_of(plan, plant, capsys):
    print_summary(plan, plant, None)
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def test_the_workbook_has_every_order_with_real_dates(week):
    book = openpyxl.load_workbook(io.BytesIO(plan_workbook(*week)))
    sheets = {sheet.title: list(sheet.values) for sheet in book}
    assert [row[:-1] for row in sheets["Orders"][1:]] == [
        ("=1+1", "P1", 20, january(9), 200, 1, 200, january(8), 0, 0, None),
        ("A9", "P1", 10, january(5), 0, 1, 200, january(8), 200, 3, 20),
        ("A10", "P1", 50, january(7), 100, 1, 200, january(8), 100, 1, None),
        ("#1", "P2", 30, january(8), 200, 2, 350, january(13), 150, 2, None),
        ("#2", "P2", 30, None, None, 2, 350, january(13), None, None, None),
    ]
    assert [row[-2:] for row in sheets["Variants"][1:]] == [(january(7), january(8)), (january(12), january(13))]
    assert [row[3] for row in sheets["Completion"][1:]] == [january(8), january(13)]
    summary = dict(sheets["Summary"])
    assert [summary[figure] for figure in ("Lateness", "Late orders", "Ends on")] == [450, 3, january(13)]
    assert "holidays: 2027-01-11" in summary["Calendar"]
    assert all(LIMIT in text for text in (summary["Note"], sheets["Orders"][0][-1], sheets["Completion"][0][-1]))


def test_the_calendar_is_told_alike_when_it_is_read_and_handed_out(week):
    summary = dict(openpyxl.load_workbook(io.BytesIO(plan_workbook(*week)))["Summary"].values)
    assert calendar_notes(week[1])[0] == f"the calendar runs {summary['Calendar']}"


def test_an_order_that_is_hopeless_only_behind_others_is_told_so(capsys):
    data = plant_data([(101, {"a": 1})], {"a": 1}, [1])
    data["processes"][0]["orders"] = [{"quantity": 100, "due": 50}, {"quantity": 1, "due": 60}]
    plant = kwg.Plant(**data)
    first, second = summary_of(planned(plant, {"P1": 101}), plant, capsys)[1:3]
    assert first.endswith("could not make it in time")
    assert second.endswith("could not make it in time after its process's earlier orders")


def test_the_page_has_every_order(week, browser):
    page = browser.new_page()
    page.set_content(report_page(*week))
    assert [" ".join(row.split()) for row in page.locator("#order-table tbody tr").all_inner_texts()] == [
        "=1+1 P1 20 200 Sat 2027-01-09 V1 200 Fri 2027-01-08 on time",
        "A9 P1 10 0 Tue 2027-01-05 V1 200 Fri 2027-01-08 200 3 working days no plan is in time*",
        "A10 P1 50 100 Thu 2027-01-07 V1 200 Fri 2027-01-08 100 1 working day",
        "#1 P2 30 200 Fri 2027-01-08 V2 350 Wed 2027-01-13 150 2 working days",
        "#2 P2 30 no date V2 350 Wed 2027-01-13",
    ]
    assert page.inner_text(".cards b") == "450"
    assert "Tue 2027-01-12 to Wed 2027-01-13" in page.inner_text("#variant-table")
    assert all(LIMIT in page.inner_text(place) for place in ("#limit", "#orders + p", "#completion + p"))


def test_a_page_with_too_much_says_where_the_rest_is(week, monkeypatch):
    monkeypatch.setattr(page_module, "MOST_ORDERS", 2)
    monkeypatch.setattr(page_module, "MOST_JOBS", 1)
    page = report_page(*week)
    assert [number for number in ("A9", "A10", "#1", "#2") if f"<th>{number}</th>" in page] == ["A9", "#1"]
    assert 'class="job"' not in page
    assert all(f"The sheet {sheet} of plan.xlsx" in page for sheet in ("Orders", "Work"))


def test_the_plots_show_dates_and_lateness(week):
    plan, plant = week
    missed = kwg.plot_timeline(plan, plant, Figure().add_subplot()).lines
    assert [list(line.get_xdata()) for line in missed] == [[0, 100, 200]]
    points = [(300, 900), (350, 450)]
    history = [Milestone(generation=g, evaluations=0, total_time=t, lateness=n) for g, (t, n) in enumerate(points)]
    axes = kwg.plot_convergence(plan.model_copy(update={"history": history}), Figure().add_subplot()).figure.axes
    drawn = {ax.get_ylabel(): list(ax.lines[0].get_ydata()) for ax in axes}
    assert drawn == {"total time": [300, 350], "lateness": [900, 450]}


def test_the_summary_begins_with_the_late_orders(week, capsys):
    plan, plant = week
    lines = summary_of(plan.model_copy(update={"lower_bound": 350, "lateness_bound": 20}), plant, capsys)
    assert lines[:6] == [
        "Lateness 450 (no plan has less than 20): 3 of 4 dated orders are late",
        "Late 'A9' of 'P1' by 200 (3 working days); even an empty plant could not make it in time",
        "'#1' of 'P2' by 150 (2 working days)",
        "'A10' of 'P1' by 100 (1 working day)",
        "Total time 350, ending on Wed 2027-01-13",
        "Lower bound 350 (gap 0.00%, in total time alone)",
    ]


@pytest.mark.parametrize(
    ("due", "line"),
    [
        (80, "Lateness 0: all orders are on time"),
        (
            65,
            "and 2 more, which the report and the workbook list; even an empty plant could not make 2 of them in time",
        ),
    ],
)
def test_the_summary_of_many_orders(due, line, capsys):
    plant = kwg.Plant(**with_orders(plant_data([(70, {"a": 1})], {"a": 1}, [1]), P1=[(10, due)] * 7))
    assert line in summary_of(planned(plant, {"P1": 70}), plant, capsys)


def test_the_summary_without_orders_has_the_limit_and_no_lateness(capsys):
    plant = plant_of([(70, {"a": 1})], {"a": 1}, [1])
    lines = summary_of(planned(plant, {"P1": 70}), plant, capsys)
    assert lines[:2] == ["Total time 80", "Lower bound 80 (gap 0.00%: this plan is optimal)"]
    assert lines[-2].startswith(LIMIT)
