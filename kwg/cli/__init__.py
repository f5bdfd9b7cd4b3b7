"""The command line: argument parsing and printing only. Each command imports what it needs when it runs."""

import atexit
import gc
import io
import signal
import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer

from kwg.cli import balance, example, read, run, solve, stored, studies, terminal
from kwg.model.errors import InputError, KwgError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    solve.solve,
    read.read,
    balance.balance,
    stored.check,
    stored.report,
    run.run,
    studies.studies,
    studies.copy_study,
    run.generate,
    example.example,
    balance.balancers,
):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from kwg.model.version import __version__

        print(f"kwg {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Plans a plant of flexible machines: changeovers, sections and every machine's work.

    Exit status: 0 done, 1 a check or a run failed, 2 bad input, 130 interrupted.
    """


def _arguments() -> list[str]:
    """Left to find them itself on Windows, Typer would take orders[1].csv for a pattern. No shell there expands ~."""
    is_windows = sys.platform == "win32"
    return [
        str(Path.home()) + argument[1:] if is_windows and argument.startswith(("~/", "~\\")) else argument
        for argument in sys.argv[1:]
    ]


def main() -> None:
    atexit.register(gc.freeze)  # or Python spends up to a second on collecting Numba's garbage as it exits
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")
    warnings.showwarning = lambda message, *_, **__: terminal.tell(f"warning: {message}")
    warnings.filterwarnings("ignore", module="joblib")  # of tasks that an interrupt has cancelled
    terminal.on_interrupt(signal.default_int_handler)
    try:
        app(args=_arguments(), prog_name="kwg")
    except KwgError as error:
        terminal.tell(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
