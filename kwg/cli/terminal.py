"""Printing and Ctrl-C. Results go to standard output, all else to standard error; names are never read as markup."""

import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

INTERRUPTED = 130  # the exit status that shells give a command ended by Ctrl-C

Advance = Callable[[float, str], None]


def on_interrupt(handler: Any) -> None:
    """A request to terminate counts as Ctrl-C."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handler)


def tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def print_table(rows: Sequence[Sequence[str]], labels: int = 1) -> None:
    """The first `labels` columns are flush left, and the others flush right. A short row's last cell runs on."""
    columns = max(map(len, rows))
    widths = [max(len(row[c]) for row in rows if len(row) == columns or c < len(row) - 1) for c in range(columns)]
    for row in rows:
        cells = (cell.ljust(widths[c]) if c < labels else cell.rjust(widths[c]) for c, cell in enumerate(row))
        print("  ".join(cells).rstrip())


@contextmanager
def progress_bar(title: str) -> Iterator[Advance]:
    """Yields a function of the fraction done and a remark. In a pipe it shows nothing."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn(title), BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True, emoji=False), transient=True, refresh_per_second=5) as bar:
        task = bar.add_task("", total=None)
        yield lambda done, remark: bar.update(task, total=1, completed=min(done, 0.999), description=remark)
