from itertools import accumulate

import pytest
from support import generated

import kwg
from kwg.report.page import report_page


@pytest.fixture
def show(browser, tmp_path):
    """Opens a plan's page, and afterwards asserts that it made no noise and no request."""
    page, events = browser.new_page(), []
    for kind in ("console", "pageerror", "dialog", "request"):
        page.on(kind, lambda event, kind=kind: events.append(kind))

    def show(plant, plan):
        (tmp_path / "report.html").write_text(report_page(plan, plant), "utf-8")
        page.goto((tmp_path / "report.html").as_uri())
        return page

    yield show
    assert events == ["request"]
    page.close()


def numbers(page, selector):
    return [float(text.replace(",", "")) for text in page.locator(selector).all_text_contents()]


@pytest.mark.parametrize(
    "recipe",
    [
        {"processes": 5, "units": 2},
        {"processes": 300, "operations": 900, "units": 160, "slots": 2, "section_units": 16},
    ],
)
def test_its_figures_are_the_plans(show, recipe):
    plant = generated(**recipe)
    plan = kwg.solve(plant, generations=0, effort=20, population=2, rebalance=False)
    page, durations = show(plant, plan), [variant.duration for variant in plan.variants]
    assert numbers(page, "#total-time, #lower-bound, #variant-count") == [
        plan.total_time,
        plan.lower_bound,
        len(durations),
    ]
    assert numbers(page, "#variant-table td:nth-child(3)") == durations
    assert numbers(page, "#variant-table td:nth-child(2)") == list(
        accumulate(
            durations[:-1], lambda start, duration: start + duration + plant.changeover, initial=plant.changeover
        )
    )
    assert [n for n in numbers(page, ".sheet td.n") if n] == [unit.load for v in plan.variants for unit in v.units]
    assert sum(numbers(page, "#completion-table td:nth-child(2)")) == sum(p.forecast for p in plant.processes)
    assert max(numbers(page, "#completion-table td:nth-child(4)")) == plan.total_time
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_names_show_as_typed(show, odd):
    page, names = show(*odd), {unit.name for unit in odd[0].units}
    assert page.locator("script").count() == 0
    assert set(page.locator("#completion-table td:first-child").all_text_contents()) == names
    labels = page.locator("svg text").all_text_contents()
    assert all(labels.count(name) == 2 for name in names)  # a unit on the axis, and a process in the legend


def test_a_plan_with_nothing_to_make(show):
    plant = kwg.Plant(changeover=0, units=[{"name": "M1", "slots": 1}], operations=[], processes=[])
    assert numbers(show(plant, kwg.solve(plant)), "#total-time") == [0]


def test_only_a_plan_that_meets_its_bound_is_called_optimal(show):
    plant = generated(processes=5, units=1)
    plan = kwg.solve(plant, generations=9)
    assert "it is optimal" in show(plant, plan).inner_text("body")
    assert "optimal" not in report_page(plan.model_copy(update={"lower_bound": 1}), plant)
