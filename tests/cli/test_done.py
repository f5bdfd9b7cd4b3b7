"""`kwg solve --done`."""

from pathlib import Path

import pytest
from orders import plan_in_turn, rush_plant
from support import run

import kwg
from kwg.cli.done import require_start, what_is_left


def test_weeks_follow_each_other_from_the_original_file(here):
    plant = rush_plant().model_copy(update={"calendar": {"begin": "2027-01-04", "day_length": 480}})
    Path("one").mkdir()
    for name in ("export.json", "one/plant.json"):
        Path(name).write_text(plant.to_json())
    Path("one/plan.json").write_text(plan_in_turn(plant, {"P2": 60}, {"P1": 120}).to_json())
    quick = "solve", "export.json", "--time-limit", 0, "--jobs", 1

    said = run(*quick, "--start", "one", "--done", 1, "--out", "two").stderr
    left = kwg.read_plant("two/plant.json")
    kwg.check(left, kwg.read_plan("two/plan.json"))
    assert ([p.forecast for p in left.processes], left.processes[0].orders[0].due) == ([120, 0], 450)
    assert "the clock goes on by 510" in said
    assert "the clock goes on by 510" in Path("two/report.html").read_text("utf-8")

    run(*quick, "--start", "two", "--out", "longer")
    assert kwg.read_plant("longer/plant.json") == left

    said = run(*quick, "--start", "two", "--done", 1, "--out", "three")
    assert "all is done" in said.stderr
    assert "with 1 of its" in said.stdout
    assert (kwg.read_plant("three/plant.json").calendar.elapsed, kwg.read_plan("three/plan.json").variants) == (
        1020,
        (),
    )


def test_an_older_folders_plant_loses_what_was_done_since():
    first = rush_plant()
    second = kwg.remaining(first, plan_in_turn(first, {"P2": 60}, {"P1": 120}), 1)
    earlier = plan_in_turn(second, {"P1": 50}, {"P1": 70})
    third = kwg.remaining(second, earlier, 1)
    assert what_is_left(second, plan_in_turn(third, {"P1": 70}), third, Path("plan.json"), None, None)[0] == third
    assert what_is_left(third, earlier, second, Path("plan.json"), None, None)[0] == third


@pytest.mark.parametrize(
    ("start", "done", "net", "message"),
    [
        (None, 0, None, "name that plan or its folder with --start"),
        ("out/plan.json", None, False, "give --done N too"),
        ("out/plan.json", 1, None, "would be overwritten; choose another --out"),
    ],
)
def test_flags_that_do_not_go_together(here, start, done, net, message):
    Path("out").mkdir()
    Path("out/plan.json").touch()
    with pytest.raises(kwg.InputError, match=message):
        require_start(start and Path(start), here / "out", done, net)
