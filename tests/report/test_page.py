import re
import zlib
from itertools import accumulate

import pytest
from support import generated, plant_of

import kwg
from kwg.model.reading import Reading
from kwg.report.page import report_page


@pytest.fixture
def show(browser, tmp_path):
    """Opens a plan's page, and afterwards asserts that it made no noise and no request."""
    page, events = browser.new_page(), []
    for kind in ("console", "pageerror", "dialog", "request"):
        page.on(kind, lambda event, kind=kind: events.append(kind))

    def show(plant, plan, reading=None):
        (tmp_path / "report.html").write_text(report_page(plan, plant, reading), "utf-8")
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
    assert sum(numbers(page, ".job td:nth-child(3)")) == sum(line["quantity"] for line in plan.to_records())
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


def full_shop(name):
    """Returns a plant that gets every table, with all its names made by a function, and a plan."""
    a, b, tool = map(name, "abt")
    orders = [{"name": name("o"), "quantity": 1_200_000, "due": 5, "date": "2027-01-04"}]
    plant = kwg.Plant(
        name=name("n"),
        time_unit=name("s")[:5],
        changeover=10,
        units=[{"name": name(unit), "slots": 1} for unit in "uv"],
        operations=[
            {"name": a, "time": 1.25, "units": [name("u")], "set_up_time": 30},
            {"name": b, "time": 1, "units": [name("u")], "tools": [tool]},
        ],
        processes=[
            {"name": name("p"), "forecast": 1_234_567, "routing": {a: 1}, "orders": orders},
            {"name": name("q"), "forecast": 120, "routing": {b: 1}},
        ],
        calendar={"begin": "2027-01-04", "day_length": 480},
    )
    order = ("q", 60), ("p", 1_234_567), ("q", 60)
    return plant, kwg.evaluate(plant, [[{"plans": {name(process): pieces}}] for process, pieces in order])


def test_nothing_is_off_the_screen_of_a_phone(show):
    page = show(*full_shop(lambda letter: f"Hydraulic_valve_housing_DN50_PN16_stainless_steel_{letter}"))
    page.set_viewport_size({"width": 360, "height": 640})
    page.add_style_tag(content="section { content-visibility: visible !important }")
    cut = "e => e.getBoundingClientRect().right > 360 || e.scrollWidth > e.clientWidth + 1"
    assert page.eval_on_selector_all("th, td, dd, p, h1, h3", f"all => all.filter({cut}).map(e => e.outerHTML)") == []


def test_a_right_to_left_name_keeps_its_place(show):
    plant, plan = full_shop(lambda letter: "ציר" + chr(ord("א") + ord(letter) - ord("a")))
    page = show(plant, plan, Reading(notes=["the part 'ציר': 120 pieces"], warnings=[]))
    swapped, seen = page.evaluate(
        """() => {
            const swapped = [];
            let seen = 0;
            for (const block of document.querySelectorAll("th, td, dd, p, li, h1, h3")) {
                const words = [], walker = document.createTreeWalker(block, NodeFilter.SHOW_TEXT);
                while (walker.nextNode())
                    for (const word of walker.currentNode.data.matchAll(/[א-ת]+|[0-9][0-9.,]*/g)) {
                        const range = new Range();
                        range.setStart(walker.currentNode, word.index);
                        range.setEnd(walker.currentNode, word.index + 1);
                        words.push(range.getBoundingClientRect());
                    }
                seen += words.length;
                if (words.some((box, i) => i && box.top < words[i - 1].bottom - 5 && box.left < words[i - 1].left))
                    swapped.push(block.textContent);
            }
            return [swapped, seen];
        }"""
    )
    assert swapped == []
    assert seen > 100
    assert f"<bdi>{plant.processes[1].name}</bdi> × 60" in plan._repr_html_()


def test_every_printed_page_of_a_unit_names_it_and_its_variant(show):
    """Each title gets a colour, which is easier to find in a PDF file than text."""
    plant = plant_of([(1, {f"o{p}": 1}) for p in range(120)], {f"o{p}": 1 for p in range(120)}, [120, 1])
    many = {"plans": {f"P{p}": 1 for p in range(2, 121)}, "units": ["M1"]}
    page = show(plant, kwg.evaluate(plant, [[many, {"plans": {"P1": 1}, "units": ["M2"]}]]))
    colours = {
        ".sheet td:text-matches('^P[0-9]+.×'):not(:text-matches('^P1.×'))": "f00",
        ".sheet b:text-is('M1 · Variant 1 of 1')": "0f0",
        "#unit-1 .job": "00f",
        ".unit b:text-is('M1 · Variant 1 of 1')": "ff0",
        "#unit-2 .job": "0ff",
    }
    for selector, colour in colours.items():
        page.eval_on_selector_all(selector, f"all => all.forEach(e => e.style.color = '#{colour}')")
    streams = re.findall(rb"FlateDecode[^>]*>> stream\n(.*?)\nendstream", page.pdf(), re.DOTALL)
    pages = [set(re.findall(rb"\b([01] [01] [01]) rg", zlib.decompress(stream))) for stream in streams]
    for work, title in (b"1 0 0", b"0 1 0"), (b"0 0 1", b"1 1 0"):
        with_work = [found for found in pages if work in found]
        assert len(with_work) > 1
        assert all(title in found and b"0 1 1" not in found for found in with_work)
    assert any(b"0 1 1" in found for found in pages)
