"""`kwg balance` and `kwg balancers`."""

from concurrent.futures import BrokenExecutor
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from kwg.cli.terminal import print_table, tell
from kwg.model.errors import BalancerError, InputError, KwgError

if TYPE_CHECKING:
    from kwg.model.section import Balance, Section

Attempt = tuple["Balance", float] | KwgError


def balance(
    section: Annotated[Path, Argument(help="A JSON or TOML file.")],
    balancer: Annotated[
        list[str] | None, Option(metavar="B", help="Repeat it to compare; 'thorough' by default.")
    ] = None,
    trace: Annotated[
        bool, Option("--trace", help="Tell the moves of lpt-split, which is then the default, or lpt.")
    ] = False,
    json: Annotated[bool, Option("--json", help="Print the result as JSON, or a list for several balancers.")] = False,
    time_limit: Annotated[float, Option(metavar="S", help="Seconds for 'exact'.")] = 10,
) -> None:
    """Balance one section, or compare balancers on it."""
    from kwg.io.read import read_section

    problem, names = read_section(section), balancer or ["lpt-split" if trace else "thorough"]
    if trace:
        _print_traces(problem, names, to_stderr=json)
    attempts = [(name, _attempt(problem, name, time_limit, section)) for name in names]
    errors = [attempt for _, attempt in attempts if isinstance(attempt, KwgError)]
    if len(names) == 1 and errors:
        raise errors[0]
    (_print_json if json else _print_rows)(attempts)
    for error in errors:
        tell(f"error: {error}")
    if errors:
        raise Exit(2 if all(isinstance(error, InputError) for error in errors) else 1)


def balancers() -> None:
    """List the balancers that can be named."""
    from kwg.balancing.balancers import BUILT_IN, ENTRY_POINTS
    from kwg.plugins.plug_in import registered

    rows = [[name, balancer.summary] for name, balancer in BUILT_IN.items()]
    rows += [
        [name, f"registered by another package: {reference}"]
        for name, reference in registered(ENTRY_POINTS).items()
        if name not in BUILT_IN
    ]
    print_table(rows, labels=2)
    print("Your own: file.py:function or package.module:function")


def _attempt(section: "Section", name: str, time_limit: float, path: Path) -> Attempt:
    """A plug-in runs in a process of its own, so that even its crash leaves the other rows."""
    from kwg.balancing.balancers import PluggedIn, find
    from kwg.balancing.sections import timed_balance
    from kwg.io.presets import parameters_from
    from kwg.parallel.pools import processes

    try:
        balancer = find(name)
        run = partial(
            timed_balance, section, time_limit=parameters_from(None, {"time_limit": time_limit}).seconds, warm=True
        )
        if not isinstance(balancer, PluggedIn):
            return run(balancer)
        with processes(1) as pool:
            return dict(pool.map(run, [balancer]))[0]
    except BrokenExecutor:
        return BalancerError(name, "crashed its process")
    except BalancerError as error:
        error.path = path
        return error
    except InputError as error:
        return error


def _print_traces(section: "Section", names: list[str], *, to_stderr: bool) -> None:
    from kwg.balancing.trace import trace

    traced = [name for name in names if name in ("lpt", "lpt-split")]
    if not traced:
        raise InputError("--trace tells the paper's moves, which only lpt and lpt-split keep to; name one of those")
    for name in traced:
        for line in trace(section, splitting=name == "lpt-split"):
            (tell if to_stderr else print)(line)


def _print_json(attempts: list[tuple[str, Attempt]]) -> None:
    from kwg.model.jsontext import dumps

    results = [
        {"balancer": name, "error": str(o)} if isinstance(o, KwgError) else o[0].to_dict() for name, o in attempts
    ]
    print(dumps(results if len(results) > 1 else results[0]))


def _print_rows(attempts: list[tuple[str, Attempt]]) -> None:
    from kwg.model.times import written

    results = [attempt[0] for _, attempt in attempts if not isinstance(attempt, KwgError)]
    bound = max((result.lower_bound for result in results), default=0)
    rows = [["balancer", "load", "lower bound", "gap", "optimal", "time"]]
    for name, attempt in attempts:
        if isinstance(attempt, KwgError):
            rows.append([name, "failed"])
        else:
            load, seconds = attempt[0].load, attempt[1]
            gap = f"{load / bound - 1 if bound else 0:.2%}"
            rows.append(
                [
                    name,
                    written(load),
                    written(bound),
                    gap,
                    "yes" if load == bound else "not proven",
                    f"{1000 * seconds:.3f} ms",
                ]
            )
    print_table(rows)
    if len(attempts) == 1:
        print()
        _print_units(results[0])


def _print_units(result: "Balance") -> None:
    from kwg.model.times import written

    rows = [["unit", "load", "of it set-up", "work"]]
    for unit in result.units:
        work = ", ".join(f"{share.operation} × {share.quantity}" for share in unit.work)
        rows.append([unit.name, written(unit.load), written(unit.set_up_time) if unit.set_up_time else "", work])
    if not any(unit.set_up_time for unit in result.units):
        rows = [[name, load, work] for name, load, _, work in rows]
    print_table(rows, labels=4)
