"""Machines, work centres and tools; and sheets of those names that are the planner's own."""

import random
from decimal import Decimal

import pytest
from support import EXAMPLE
from tables import NAMED, RIGHT, notes, read, refusal, saved, work

import kwg

BY_MACHINE = NAMED | {"columns": {"unit": "Machine"}}
PLAN = "Part,Qty,Operation,Time [min]\nPin,100,Turn,2\nPin,100,Grind,3\nCap,40,Mill,5"
EITHER = {"Pin": (90, {"Turn": {"L1": 2, "L2": 4}, "Grind": {"G": 1}})}
ALTERNATIVES = {
    "numbered": "Part,Qty,Step,Op,Machine,Time\nPin,90,10,Turn,L1,2\nPin,90,10,Turn,L2,4\nPin,90,20,Grind,G,1",
    "adjacent": "Part,Qty,Op,Machine,Time\nPin,90,Turn,L1,2\nPin,90,Turn,L2,4\nPin,90,Grind,G,1",
    "listed last": "Part,Qty,Step,Op,Machine,Time\nPin,90,10,Turn,L1,2\nPin,90,20,Grind,G,1\nPin,90,10,Turn,L2,4",
    "in two orders": "Part,Qty,Step,Op,Machine,Time\n" + "Pin,45,1,Turn,L1,2\n,,1,Turn,L2,4\n,,2,Grind,G,1\n" * 2,
}


@pytest.mark.parametrize("table", ALTERNATIVES.values(), ids=ALTERNATIVES)
def test_one_step_on_several_rows_is_alternatives(table):
    assert '--column unit="Machine"' in refusal(table)
    assert work(read(table, **BY_MACHINE)) == EITHER


def test_an_alternative_may_leave_the_step_blank():
    table = "Part,Qty,Step,Op,Machine,Time\nPin,90,20,Grind,G,1\nPin,90,10,Turn,L1,2\n,90,,,L2,4"
    assert work(read(table, **BY_MACHINE)) == EITHER


def test_the_offer_to_do_both_works_too():
    assert '--ignore "Step" --ignore "Machine"' in refusal(ALTERNATIVES["numbered"])
    assert work(read(ALTERNATIVES["numbered"], ignore=["Step", "Machine"])) == {"Pin": (90, {"Turn": 6, "Grind": 1})}


def test_a_second_visit_on_another_unit_is_no_alternative():
    table = "Part,Qty,Step,Op,Machine,Time\nPin,9,1,Turn,L1,2\nPin,9,2,Grind,G,1\nPin,9,3,Turn,L2,4"
    plant = read(table, **BY_MACHINE)
    assert [(o.label, o.units, o.time) for o in plant.operations if o.label] == [
        ("Turn", ("L1",), 2),
        ("Turn", ("L2",), 4),
    ]
    assert "a second visit or an alternative" in refusal(table, ignore="Step", **BY_MACHINE)
    assert work(read(table, ignore="Step")) == {"Pin": (9, {"Turn": 6, "Grind": 1})}


def test_parts_that_disagree_get_operations_that_share_a_tool_and_a_label():
    rows = "A,1,Turn,L1,2\nA,1,Turn,L2,4\nB,1,Turn,L1,3\nB,1,Turn,L2,6\nC,1,Turn,L1,3\nC,1,Turn,L2,7\nD,1,Turn,L1,5"
    plant = read(f"Part,Qty,Op,Machine,Time\n{rows}", slots=1, **BY_MACHINE)
    assert [times["Turn"] for _, times in work(plant).values()] == [
        {"L1": 2, "L2": 4}, {"L1": 3, "L2": 6}, {"L1": 3, "L2": 7}, {"L1": 5}
    ]  # fmt: skip
    assert [(operation.label, operation.tools) for operation in plant.operations] == [("Turn", ("Turn",))] * 3
    assert len(kwg.evaluate(plant, [[{"plans": dict.fromkeys("ABCD", 1)}]]).variants) == 1


def test_every_alternative_keeps_its_exact_time():
    rng = random.Random(1)
    times = {(f"P{p}", f"M{j}"): Decimal(rng.randint(1, 9999)) / 100 for p in range(40) for j in range(3)}
    plant = read(
        "Part,Qty,Op,Machine,Time\n" + "".join(f"{p},1,a,{j},{t}\n" for (p, j), t in times.items()), **BY_MACHINE
    )
    for (process, unit), time in times.items():
        (operation,) = plant.steps[process]
        assert Decimal(str(plant.clock.time(plant.ticks_of(unit, process, operation)))) == time


def test_units_that_all_do_everything_equally_fast_are_a_plain_plant():
    plant = read(
        "Part,Qty,Op,Machine,Time\nA,1,a,M1,2\nA,1,a,M2,2\nA,1,b,M1; M2,3\nA,1,c,any,1\nA,1,d,,1", **BY_MACHINE
    )
    assert plant == read("Part,Qty,Op,Time\nA,1,a,2\nA,1,b,3\nA,1,c,1\nA,1,d,1")


def test_the_work_centre_may_be_the_operation_too():
    assert work(read("Part,Qty,Machine,Time\nA,1,Saw,2\nA,1,Mill,3", **BY_MACHINE)) == {
        "A": (1, {"Saw": {"Saw": 2}, "Mill": {"Mill": 3}})
    }


CENTRES = "Part,Qty,Operation,Work centre,Time\nPin,100,Turn,Lathes,2\nPin,100,Grind,{},3"
ON_CENTRES = {"Pin": (100, {"Turn": {"Lathes 1": 2, "Lathes 2": 2}, "Grind": {"Grinder": 3}})}


@pytest.mark.parametrize(
    ("name", "units", "grinder"),
    [
        ("Units", "Name,Work centre,Slots\nLathes 1,Lathes,2\nLathes 2,Lathes,2\nGrinder,Fine,2", "Fine"),
        ("Machines", "Group,Machine\nLathes,Lathes 1\n〃,Lathes 2\nFine,Grinder", "Grinder"),
        ("Maszyny", "Maszyna,Gniazdo,Sloty\nLathes 1,Lathes,2\nLathes 2,Lathes,2\nGrinder,0100,2", "100"),
        ("Units", "Name,Work centre\nLathes 1,Lathes\nLathes 1,Big\nLathes 2,Lathes; Small\nGrinder,", "Grinder"),
        ("Work centres", "Work centre,Number of machines,Slots\nLathes,2,2\nGrinder,1,2", "Grinder"),
    ],
)
def test_work_centres_need_no_flag(name, units, grinder):
    sheet = [line.split(",") for line in units.splitlines()]
    assert work(read({"Routing": CENTRES.format(grinder), name: sheet}, **NAMED)) == ON_CENTRES


def test_a_unit_that_the_sheet_lacks_is_refused_by_name():
    book = {"Routing": CENTRES.format("Grindr"), "Units": "Name,Work centre\nL,Lathes\nGrinder,Fine"}
    assert "row 3, column D ('Work centre'): 'Grindr' is no unit or work centre" in refusal(book, **NAMED)


def test_a_column_of_machines_is_used_only_when_asked_for():
    book = {
        "Routing": ALTERNATIVES["adjacent"].replace("Turn,L2", "Face,L2"),
        "Units": "Name,Group,Slots\nL1,a,2\nL2,a,2\nG,b,2",
    }
    assert read(book, **NAMED).is_plain
    assert '--column unit="Machine" would keep each to its own' in notes(book, **NAMED)
    assert "leave --units out" in refusal(book, columns={"unit": "Machine"})


def test_machines_from_the_routings_need_slots_but_no_number():
    message = refusal(ALTERNATIVES["adjacent"], slots=None, **BY_MACHINE)
    assert "--slots N" in message
    assert "--units" not in message


@pytest.mark.parametrize(
    "tools",
    [
        "Operation,Tool\nTurn,a\nTurn,b\nGrind,b\nGrind,c\nMill,",
        "Narzędzie,Operacja\na,Turn\nb,\nb,Grind\nc,〃",
        "Operation,a,b,c\nTurn,x,x,\nGrind,,X,x",
        [["Operation", "Tool"], ["", "spare"], ["Turn", "a"], ["Turn", "b"], ["Grind", "b; c"]],
        "Operation,Tool 1,Tool 2\nTurn,a,b\nGrind,b,c",
        [["Operation", "Tools"], ["Turn", "a, b"], ["Grind", "b; c"]],
    ],
)
def test_tools(tools):
    plant = read({"Routing": PLAN, "Tools": tools})
    assert {o.name: o.tools for o in plant.operations} == {"Turn": ("a", "b"), "Grind": ("b", "c"), "Mill": None}


def test_a_comma_parts_tools_only_where_they_look_like_a_list():
    plant = read({"A": PLAN, "Tools": [["Operation", "Tool"], ["Turn", "T1, T2"], ["Mill", "Drill, 8,5 mm"]]})
    assert [operation.tools for operation in plant.operations] == [("T1", "T2"), None, ("Drill, 8,5 mm",)]


def test_a_unit_that_is_out_of_service_can_be_left_out():
    book = {"A": PLAN, "Units": "Name,Slots,Status\nA,3,OK\nB,3,Out of service"}
    with pytest.warns(kwg.KwgWarning, match='--where "Status=OK"'):
        assert len(read(book, **NAMED).units) == 2
    assert len(read(book, where={"Status": "OK"}, **NAMED).units) == 1


def test_a_second_visit_stays_one_where_orders_lie_apart():
    order = "{0},Pin,9,Turn,L1,2\n{0},Pin,9,Grind,G,1\n{0},Pin,9,Turn,L2,4\n"
    table = f"Order,Part,Qty,Op,Machine,Time\n{order.format('A')}B,Cap,1,Mill,M,1\n{order.format('C')}"
    assert work(read(table))["Pin"] == (18, {"Turn": 6, "Grind": 1})
    assert "a second visit or an alternative" in refusal(table, **BY_MACHINE)


def test_a_table_that_is_sorted_by_machine_lists_alternatives():
    table = "Part,Qty,Op,Machine,Time\nPin,90,Turn,L1,2\nPin,90,Grind,G,1\nCap,1,Grind,G,1\nPin,90,Turn,L2,4"
    assert work(read(table, **BY_MACHINE))["Pin"] == EITHER["Pin"]


def test_tools_by_part():
    plant = read({"A": PLAN + "\nCap,40,Turn,1", "Tools": "Part,Operation,Tool\n,Turn,a\nCap,Turn,b"})
    tools = {o.name: o.tools for o in plant.operations if o.label == "Turn"}
    assert [tools[o] for process in plant.processes for o in process.routing if o in tools] == [("a",), ("b",)]


def test_tools_for_an_operation_that_no_routing_has():
    assert "spell it 'Turn'" in refusal({"Routing": PLAN, "Tools": "Operation,Tool\nTURN,a"})
    with pytest.warns(kwg.KwgWarning, match="no routing has 'Turning', while no tools are listed for"):
        read({"Routing": PLAN, "Tools": "Operation,Tool\nTurning,a"})


@pytest.mark.parametrize(
    "own",
    [
        {"Settings": "Shifts per day,2\nCurrency,EUR"},
        {"Settings": "Name,Export 7\nTime unit,days\nCurrency,EUR\nChangeover cost,9"},
        {"Units": "Unit,Description\nkg,kilogram\npcs,pieces"},
        {"Units": "Notes\nAsk before ordering"},
        {"Tools": "Tool,Price\nDrill,7"},
    ],
)
@pytest.mark.filterwarnings("ignore:.*what stands on")
def test_a_sheet_of_the_planners_own_is_passed_over_with_a_note(own):
    book = {"Routing": PLAN} | own
    assert read(book) == read(PLAN)
    assert work(read(book)) == RIGHT
    assert repr(*own) in notes(book)
    assert "give --units N" in refusal(book, **NAMED)


def test_our_settings_among_others_and_a_slip_of_the_pen():
    book = {"Routing": PLAN, "Settings": [["Currency", "EUR"], ["Shifts", 2], ["Changeover", (1.5, '0.0 "h"')]]}
    assert read(book, changeover=None).changeover == 90
    assert "did you mean 'section_units'" in refusal({"Routing": PLAN, "Settings": "Section unit,2"})


def test_the_times_and_the_changeover_keep_their_length_in_another_time_unit():
    book = {"Routing": PLAN.replace(" [min]", ""), "Settings": "Time unit,min\nChangeover,2"}
    plant = read(book, changeover=None, time_unit="s")
    assert (plant.changeover, work(plant)["Cap"]) == (120, (40, {"Mill": 300}))


@pytest.mark.parametrize(
    "machines",
    [
        "Work centre,Machines,Hours per day\nLathes,2,16\nGrinder,1,8",
        "No. of machines,Work center\n2,Lathes\n1,Grinder",
        "Arbeitsplatz,Maschinenanzahl\nLathes,2\nGrinder,1",
        "Gniazdo,Maszyny\nLathes,2\nGrinder,1",
        "WorkCenter,NumMachines\nLathes,2\nGrinder,1",
        "Name,Work centre,Units\nLathes,Lathes,2\nGrinder,Fine,1",
    ],
)
def test_a_count_of_machines_is_no_name(machines):
    assert work(read({"Routing": CENTRES.format("Grinder"), "Machines": machines}, **NAMED)) == ON_CENTRES
    assert work(read(CENTRES.format("Grinder"), machines=machines, **NAMED)) == ON_CENTRES


def test_numbers_name_machines_where_a_work_centre_has_several_rows():
    machines = "Work centre,Machines\nLathes,7\nLathes,8\nFine,9"
    assert work(read(CENTRES.format("Fine"), machines=machines, **NAMED))["Pin"][1]["Turn"] == {"7": 2, "8": 2}


@pytest.mark.parametrize(("title", "otherwise"), [("Machine", "--column unit_name="), ("Capacity", "--ignore ")])
def test_numbers_that_may_count_machines_are_asked_about(title, otherwise):
    options = NAMED | {"machines": f"Work centre,{title}\nLathes,2\nGrinder,1"}
    assert f'unit_count="{title}" if they do, or else {otherwise}"{title}"' in refusal(
        CENTRES.format("Grinder"), **options
    )
    assert work(read(CENTRES.format("Grinder"), columns={"unit_count": title}, **options)) == ON_CENTRES


def test_a_count_beside_the_routings_is_not_offered_as_their_units():
    table = "Part,Qty,Operation,Machines,Time\nPin,9,Turn,3,2"
    assert "--column unit=" not in notes(table)
    with pytest.warns(kwg.KwgWarning, match="taken as the names of units"):
        read(table, columns={"unit": "Machines"}, **NAMED)


@pytest.mark.parametrize(
    "routings",
    [
        "Part,Qty,Operation,Machine,Time\nPin,9,Turn,Turn,2\nPin,9,Grind,Grind,3",
        "Part,Qty,Operation,Where,Time\nPin,9,Turn,Turn,2\nPin,9,Grind,Grind,3",
        "Part,Qty,Operation,Time\nPin,9,Turn,2\nPin,9,Grind,3",
    ],
)
def test_a_file_of_machines_is_linked_by_the_column_that_names_them(routings):
    plant = read(routings, machines="Machine;Slots\nTurn;1\nGrind;2", units=None, slots=None)
    assert work(plant) == {"Pin": (9, {"Turn": {"Turn": 2}, "Grind": {"Grind": 3}})}
    assert [unit.slots for unit in plant.units] == [1, 2]


def test_a_file_of_machines_that_does_not_fit_is_refused():
    table = CENTRES.format("Grinder")
    assert "'Lathes' is no unit or work centre of machines.csv" in refusal(table, machines="Name\nSaw", **NAMED)
    assert '--column unit_name="Asset"' in refusal(table, machines="Asset,Qty\nLathes,2\nGrinder,1", **NAMED)
    assert "leave one flag out" in refusal(table, machines="Name\nSaw")


def test_a_file_of_machines_replaces_those_of_a_plant_file():
    plant = kwg.read_plant(EXAMPLE, machines=saved("Name,Count,Slots\nCell,2,9"))
    assert [(unit.name, unit.slots) for unit in plant.units] == [("Cell 1", 9), ("Cell 2", 9)]


def test_no_slots_is_one_fault():
    message = refusal({"Routing": PLAN, "Units": "Name,Slots\nA,0\nB,3"}, units=None, slots=None)
    assert message.endswith("row 2, column B ('Slots'): a unit needs at least 1 slot; mend or delete the row")


BOARDS = "Part,Qty,Operation,Time\nA,10,Place,2\nB,20,Place,1"


def tools_of(plant):
    """By process, the slots of each of its tools."""
    widths, tools = plant.equipment.widths, {operation.name: operation.tools for operation in plant.operations}
    return {p.name: {tool: widths.get(tool, 1) for o in p.routing for tool in tools[o]} for p in plant.processes}


@pytest.mark.parametrize(
    "sheets",
    [
        {"Tools": "Part,Operation,Component\nA,Place,r\nA,Place,c\nB,Place,r"},
        {"Tools": "Board,Work,Feeder\nA,Place,r\nA,Place,c\nB,Place,r"},
        {"Tool list": "Assembly,Reel\nA,r\n,c\nB,r"},
        {"Feeders": "Component,Tool\nA,r\nA,c\nB,r"},
        {"Tools": "Part,r,c\nA,1,1\nB,1,0"},
    ],
)
def test_tools_under_other_titles(sheets):
    assert tools_of(read({"Routing": BOARDS} | sheets)) == {"A": {"r": 1, "c": 1}, "B": {"r": 1}}


@pytest.mark.parametrize(
    "sheets",
    [
        {"Tools": "Part,Operation,Tool,Slots\nA,Place,r,1\nA,Place,c,2\nB,Place,r,"},
        {"Tools": "Part,Tool,Width\nA,r,1\nA,c,2\nB,r,1"},
        {"Tools": "Part,Tool 1,Slots 1,Tool 2,Slots 2\nA,r,1,c,2\nB,r,1,,"},
        {"Tools": "Tool,Slots\nr,1\nc,2\nspare,3", "Tools by part": "Part,Tool\nA,r\nA,c\nB,r"},
    ],
)
def test_wide_tools(sheets):
    assert tools_of(read({"Routing": BOARDS} | sheets)) == {"A": {"r": 1, "c": 2}, "B": {"r": 1}}


@pytest.mark.parametrize(
    ("tools", "words", "options"),
    [
        ("Part,Thing\nA,r\nB,r", '--column tool="Thing"', {"columns": {"tool": "Thing"}}),
        ("Part,Tool,Width\nA,r,2\nB,r,2", '--column tool_slots="Width"', {"columns": {"tool_slots": "Width"}}),
        ("Part,Tool\nX,r", "a step that has no routing, in row 2", None),
        ("Tool,A,B\nr,x,x", "transpose it", None),
        ("Part,Tool,Slots\nA,r,1\nB,r,2", "row 3, column C ('Slots'): 'r' has 1 and 2 slots", None),
        ("Part,Tools,Slots\nA,r;c,2", "give each tool a row", None),
    ],
)
def test_a_sheet_of_tools_is_never_passed_over(tools, words, options):
    book = {"Routing": BOARDS, "Tools": tools}
    assert words in refusal(book)
    assert read(book, ignore_sheet="Tools") == read(BOARDS)
    assert not options or list(tools_of(read(book, **options))["B"]) == ["r"]


def test_tools_by_part_alone_need_one_operation():
    assert "'Pin' has several operations" in refusal({"Routing": PLAN, "Tools": "Part,Tool\nPin,a"})


def test_a_sheet_that_is_named_like_ours_and_not_read_gets_a_warning():
    with pytest.warns(kwg.KwgWarning, match="what stands on 'Our machines' is not planned"):
        read({"Routing": PLAN, "Our machines": "Name,Slots\nA,1"})


def test_tools_for_a_step_that_only_another_process_has_get_a_warning():
    with pytest.warns(kwg.KwgWarning, match="a step that has no routing, in row 3"):
        read({"Routing": PLAN, "Tools": "Part,Operation,Tool\nPin,Turn,a\nCap,Turn,b"})


def test_the_routings_may_count_the_machines_of_their_work_centres():
    table = "Part,Qty,Operation,Machine,No. of machines,Time\nPin,100,Turn,Lathes,2,2\nPin,100,Grind,Grinder,1,3"
    assert work(read(table, **BY_MACHINE)) == ON_CENTRES
    assert "'Lathes' has 2 and 3 machines" in refusal(table + "\nCap,1,Turn,Lathes,3,1", **BY_MACHINE)
