"""Has a plan's or an experiment's hand-outs made, and tells how that went."""

from pathlib import Path
from typing import TYPE_CHECKING

from kwg.cli.terminal import print_table, tell
from kwg.model.errors import KwgError
from kwg.model.shell import quoted
from kwg.report.settings import import_matplotlib

if TYPE_CHECKING:
    from kwg.experiment.results import Results
    from kwg.experiment.store import Store
    from kwg.io.handouts import HandedOut
    from kwg.model.plan import Plan
    from kwg.model.plant import Plant


def plan_handouts(plan: "Plan", plant: "Plant", folder: Path) -> "HandedOut":
    """Each imports its own library, so that a broken one costs only its hand-out."""
    from kwg.io.handouts import hand_out
    from kwg.io.plan_folder import PAGE, PLANT, WORKBOOK, reading_beside

    reading = reading_beside(folder / PLANT)

    def workbook() -> bytes:
        from kwg.report.workbook import plan_workbook

        return plan_workbook(plan, plant, reading)

    def page() -> str:
        import_matplotlib()

        from kwg.report.page import report_page

        return report_page(plan, plant, reading)

    return hand_out({folder / WORKBOOK: workbook, folder / PAGE: page})


def experiment_handouts(store: "Store") -> tuple["Results", "HandedOut"]:
    """Also prints the ranking, and what has to be known to read it."""
    import_matplotlib()

    from kwg.experiment.reporting import write_report

    report = write_report(store)
    for table in report.tables:
        print_table([table.titles, *table.rows], table.labels)
        print()
    for line in report.caveats:  # they are part of the result, so they go where the ranking goes
        print(line, end="\n\n")
    for line in report.wrong_bounds:
        tell(f"warning: {line}")
    return report.results, report.handed_out


def tell_of(handed_out: "HandedOut", folder: Path, *, first: Path | None = None) -> None:
    """What was written, after the file `first`. If one is missing, it raises KwgError."""
    from kwg.model.fields import joined

    if names := [str(path) for path in (first, *handed_out.written.values()) if path and path.parent == folder]:
        print("Wrote", joined(names))
    for wanted, path in handed_out.written.items():
        if path != wanted:
            tell(f"warning: {wanted} could not be replaced, and may be open elsewhere; the new one is {path}")
    warn_of_stale(folder)
    if handed_out.faults:
        remedy = f"The result itself is safe. Once that is mended, run: {report_command(folder)}"
        raise KwgError("\n".join([*handed_out.faults, remedy]))


def warn_of_stale(folder: Path) -> None:
    from kwg.io.handouts import marked

    for file in marked(folder):
        tell(f"warning: do not use {file}, which may be out of date; close it, and run: {report_command(folder)}")


def report_command(folder: Path) -> str:
    return f"kwg report {quoted(str(folder))}"
