"""Finds a column that was taken for the operation, the process or the step, but may be something else."""

from collections.abc import Collection

from kwg.io.tables.account import Account
from kwg.io.tables.columns.headers import Header
from kwg.io.tables.columns.titles import is_among
from kwg.io.tables.columns.vocabulary import CENTRE, CUSTOMER, MACHINE, OPERATION, ORDER, PROCESS
from kwg.io.tables.routings.lines import Line
from kwg.io.tables.wording import column_flag
from kwg.model.errors import InputError
from kwg.model.shell import quoted

_OF_ONE_STEP = "work order, work order no, work order number, work order id, wo, wo no, wo number, po, po no, po number"
_DESCRIPTIONS = (
    "description, operation description, op description, operation text, short text, work centre, work center, "
    "workstation, machine, resource, opis, opis operacji, stanowisko, gniazdo, maszyna, arbeitsplatz, bezeichnung"
)


def refuse_doubtful_names(
    header: Header, lines: dict[str, list[Line]], chosen: Collection[str], account: Account
) -> None:
    """`chosen` are the roles whose columns the user named."""
    for role, find, cause in (
        ("operation", _numbered_steps, "it seems to number the rows, and not to name the operation"),
        ("process", _numbered_lines, "it seems to number the rows, and not to name the process"),
        ("process", _finer_codes, "one name here stands for several codes, which may be different processes"),
    ):
        if (
            role not in chosen
            and not (role == "operation" and (header.step or header.is_one_stage))
            and (rival := find(header, lines)) is not None
        ):
            flags = (column_flag(role, title) for title in (header.titles[rival], header.title(role)))
            account.fault(header.place(header.row, role), f"{cause}; give {', or if it does name it, '.join(flags)}")
            account.stop_at_faults()


def _numbered_steps(header: Header, lines: dict[str, list[Line]]) -> int | None:
    """The column that shows one step number, such as 10, to stand for different operations."""
    steps = [(process, line) for process, own in lines.items() for line in own if line.cells["operation"] != ""]
    if not all(line.text("operation").isdigit() for _, line in steps):
        return None
    if not is_among(header.title("operation"), *OPERATION[:2]):  # under Oper or Vorgang, it is nearly always a number
        return next(
            (c for c in header.free_among(*OPERATION, _DESCRIPTIONS, CENTRE, MACHINE) if header.values(c, 1)), None
        )
    for column in header.free_among(*OPERATION[1:], _DESCRIPTIONS):
        described = [
            (line.text("operation"), process, text) for process, line in steps if (text := line.beside(column))
        ]
        by_number, by_process = ({(step[key], step[2]) for step in described} for key in (0, 1))
        describes_the_part = len(dict(by_process)) == len(by_process) < len(described)
        if len(dict(by_number)) < len(by_number) and not describes_the_part:
            return column
    return None


def _numbered_lines(header: Header, lines: dict[str, list[Line]]) -> int | None:
    """The column whose names repeat while the process only counts 1, 2, 3."""
    if any(name != str(number) or len(lines[name]) > 1 for number, name in enumerate(lines, 1)):
        return None
    rivals = header.free_among(PROCESS[1])
    return next((c for c in rivals if 1 < len({own[0].beside(c) for own in lines.values()}) < len(lines)), None)


def _finer_codes(header: Header, lines: dict[str, list[Line]]) -> int | None:
    """The column of part numbers beside a name, such as Shaft, that several of them share."""
    if not is_among(header.title("process"), PROCESS[1]):
        return None
    before = [column for column in header.free_among(*PROCESS[3:]) if column < header.columns["process"]]
    for column in [*header.free_among(PROCESS[2]), *before]:
        codes = {(code, name) for name, own in lines.items() for line in own if (code := line.beside(column))}
        if len(dict(codes)) == len(codes) > len({name for _, name in codes}):
            return column
    return None


def refuse_doubtful_orders(
    header: Header, lines: dict[str, list[Line]], chosen: Collection[str], account: Account
) -> None:
    """Orders that have one operation each are steps if they are numbered so, or if they are work orders that fit."""
    as_steps = [column for role, column in header.columns.items() if role == "step" and role not in chosen]
    columns = [c for c in [*header.free, *as_steps] if is_among(header.names[c], ORDER)] + header.free_among(CUSTOMER)
    if not columns or "order" in header.columns or header.step:
        return
    column = columns[0]
    title, role = header.titles[column], "operation" if header.columns.get("step", column) == column else "step"
    numbered = {name: [line for line in own if line.is_step and line.beside(column)] for name, own in lines.items()}
    firsts = [own[0].beside(column).lstrip("0") for own in numbered.values() if own]
    start_alike = column in as_steps and set(firsts) in ({""}, {"1"}, {"10"})
    may_be_steps = is_among(title, _OF_ONE_STEP) and not is_among(header.title("operation"), CENTRE, MACHINE)
    several = {name: own for name, own in numbered.items() if len({line.beside(column) for line in own}) > 1}
    for name, own in () if start_alike and len(firsts) > 1 else several.items():
        steps = {(line.text(role), line.beside(column)) for line in own}
        fit = len(dict(steps)) == len(steps) and len({line.text("forecast") for line in own} - {""}) < 2
        if not (fit and (start_alike or may_be_steps or role == "step")):
            cause = f"it may tell the orders for {name!r} apart, or number its steps"
            orders = column_flag("order", title)
            orders += f", or {column_flag('process', title)} to plan each by itself" * is_among(title, ORDER)
            otherwise = column_flag("step", title) if column in as_steps else f"--ignore {quoted(title)}"
            remedy = f"if they are orders, give {orders}; if they are steps, {otherwise}"
            raise InputError(f"{header.place_of_title(column)}: {cause}; {remedy}")
    if several:
        account.note(
            f"{title!r} is taken to number steps; if it tells orders apart, give {column_flag('order', title)}"
        )
