"""Times that are for a whole order."""

import random

import pytest
from tables import notes, read, refusal, work

import kwg

pytestmark = pytest.mark.filterwarnings("error", "ignore:times are rounded")

PER_QTY = {"columns": {"per": "Qty"}}
BOOK = "Order,Part,Qty,Operation,Time [h]\n"


def all_work(plant):
    return sum(forecast * sum(times.values()) for forecast, times in work(plant).values())


def book(rng, orders, *, whole):
    """Each order has a part of its own. Returns the table, and the work in it."""
    rows, total = [], 0
    for number in range(orders):
        pieces, size = round(10 ** rng.uniform(1, 3)), rng.lognormvariate(0, 0.4)
        for operation in rng.sample("abcde", 2):
            time = round(size * rng.lognormvariate(-5, 0.3) * (pieces if whole else 1), 4)
            rows.append(f"{number},P{number},{pieces},{operation},{time}")
            total += time if whole else time * pieces
    return BOOK + "\n".join(rows), total


@pytest.mark.parametrize("seed", range(10))
def test_times_that_grow_with_the_quantities_are_asked_about_and_others_are_not(seed):
    table, total = book(random.Random(seed), 12, whole=True)
    assert 'grow with the quantities, as those of whole orders do; give --column per="Qty"' in refusal(table)
    assert all_work(read(table, **PER_QTY)) == pytest.approx(total, rel=1e-3)
    assert all_work(read(table, times="per piece")) > 10 * total
    table, total = book(random.Random(seed), 12, whole=False)
    assert all_work(read(table)) == pytest.approx(total)


@pytest.mark.parametrize("columns", [{}, {"process": "Order"}])
def test_two_orders_for_one_part_are_enough(columns):
    assert "grow with" in refusal(BOOK + "1,Lid,900,Form,9.5\n2,Lid,300,Form,3.5", columns=columns)


def test_two_parts_are_not_enough_however_many_their_steps():
    rows = "".join(f"A,200,op {n},{2 * n}\nB,100,op {n},{n}\n" for n in range(1, 30))
    assert all_work(read(f"Part,Qty,Operation,Time\n{rows}", slots=29)) == 500 * sum(range(30))


def test_work_that_would_take_years_is_asked_about():
    assert "the average step takes 26,667 days" in refusal(BOOK + "1,Lid,32000,Form,20")
    assert all_work(read(BOOK + "1,Lid,32000000,Form,0.001")) == 32000


def test_a_title_that_says_so():
    table = "Part,Qty,Operation,Job hours\nLid,10,Form,5"
    assert "by their title" in refusal(table, columns={"time": "Job hours"})


def test_with_the_demand_apart():
    table, demand = "Job,Operation,Time [h]\nA,Form,20\nB,Form,30", "Job,Qty\nA,2000\nB,6000"
    assert '--times "per order"' in refusal(table, demand=demand)
    assert all_work(read(table, demand=demand, times="per order")) == pytest.approx(50)


@pytest.mark.parametrize("clock", ["2027-03-01 {}:00", "1.3.2027 {}:15"])
def test_a_log(clock):
    rows = [("Turn", 6, 7, 60), ("Turn", 8, 9, 40), ("Grind", 9, 10, 50)]
    table = "Part,Qty,Operation,Started at,End,Duration\n" + "".join(
        f"Pin,50,{name},{clock.format(start)},{clock.format(end)},{time}\n" for name, start, end, time in rows
    )
    assert "seems to be a log" in refusal(table)
    assert "seems to be a log" in refusal(table.replace("Started at,End", "Operator,Date"))
    with pytest.warns(kwg.KwgWarning, match="in this log, 'Qty' is taken for the pieces of the whole order"):
        assert all_work(read(table, **PER_QTY)) == 150
    assert all_work(read(table.replace("Duration", "Cycle time"))) == 7500


def test_a_quantity_that_stands_once_or_is_a_fraction_divides_every_step():
    plant = read(BOOK + "1,Strip,76.5,Slit,153\n,,,Pack,76.5", round_up=True, **PER_QTY)
    assert work(plant) == {"Strip": (77, {"Slit": 2, "Pack": 1})}
    assert "cannot be for 0 pieces" in refusal(BOOK + "1,Strip,0,Slit,153", **PER_QTY)
    assert work(read(BOOK + "1,Strip,0,Slit,0\n2,Strip,5,Slit,10", **PER_QTY)) == {"Strip": (5, {"Slit": 2})}


@pytest.mark.parametrize(
    ("rows", "options", "total"),
    [
        ("1,Lid,300,Form,3.7\n2,Lid,700,Form,8.64", PER_QTY, 12.34),
        ("1,Lid,3,Form,0.0\n2,Lid,17,Form,0.2\n3,Lid,980,Form,12.1", PER_QTY, 12.3),
        ("1,Lid,300,Form,0.333\n1,Lid,300,Trim,0.1\n2,Lid,100,Trim,0.1\n2,Lid,100,Form,0.33", {}, 172.9),
    ],
)
def test_times_that_differ_by_rounding_keep_the_work(rows, options, total):
    assert all_work(read(BOOK + rows, **options)) == pytest.approx(total)
    assert "differ only by rounding" in notes(BOOK + rows, **options)


@pytest.mark.parametrize(("times", "options"), [((3, 4), {}), ((3.1, 3.3), PER_QTY), ((1, 2), PER_QTY)])
def test_times_that_differ_by_more_are_refused(times, options):
    table = BOOK + "1,Lid,10,Form,{}\n2,Lid,10,Form,{}".format(*times)
    assert "routings that differ, from rows 2, 3" in refusal(table, **options)
