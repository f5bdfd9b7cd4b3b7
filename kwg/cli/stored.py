"""`kwg check` and `kwg report`: the commands on what was written earlier."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context

from kwg.cli import flags
from kwg.cli.terminal import print_table
from kwg.model.errors import CheckError, InputError
from kwg.report.settings import import_matplotlib

if TYPE_CHECKING:
    from kwg.model.plan import Plan
    from kwg.model.plant import Plant

PLAN, PLANT, HANDOUTS = "plan.json", "plant.json", ("plan.xlsx", "report.html")


@flags.with_plant_flags
def check(
    context: Context,
    plant: Annotated[Path, Argument(help="The plant, or alone the folder that `solve` wrote.")],
    plan: Annotated[Path | None, Argument(help="The plan.")] = None,
    **_: object,
) -> None:
    """Check a plan against its plant, by the rules alone."""
    if plan is None:
        plant, plan = (plant / PLANT, plant / PLAN) if plant.is_dir() else (plant.with_name(PLANT), plant)
        if not (plant.exists() and plan.exists()) or plan == plant:
            raise InputError("give a plant and a plan, or the folder that `kwg solve` wrote")
    print(f"The plan is valid: {_checked(plan, flags.plant_from(plant, flags.options_given(context)))}")


def report(folder: Annotated[Path, Argument(help="A folder that `solve` or `run` wrote.")] = Path("out")) -> None:
    """Build the report again: a plan's page and workbook, or an experiment's page, tables and figures."""
    from kwg.io.read import read_plant
    from kwg.io.write import write_files

    folder = folder.parent if folder.name == PLAN else folder
    if (folder / PLAN).is_file():
        plant = read_plant(folder / PLANT)
        write_files(handouts(_checked(folder / PLAN, plant), plant, folder))
    else:
        import_matplotlib()

        from kwg.experiment.reporting import write_report
        from kwg.experiment.store import CONFIG, Store

        if not (folder / CONFIG).is_file():
            raise InputError(f"{folder}: it has no plan and no experiment; name a folder that `solve` or `run` wrote")
        summary = write_report(Store(folder))[1]
        print_table([summary.titles, *summary.rows], summary.labels)
    print(f"Wrote {folder / 'report.html'}")


def handouts(plan: "Plan", plant: "Plant", folder: Path) -> dict[Path, str | bytes]:
    import_matplotlib()

    from kwg.report.page import report_page
    from kwg.report.workbook import plan_workbook

    workbook, page = (folder / name for name in HANDOUTS)
    return {workbook: plan_workbook(plan, plant), page: report_page(plan, plant)}


def _checked(path: Path, plant: "Plant") -> "Plan":
    from kwg.io.read import read_plan
    from kwg.model.check import check

    plan = read_plan(path)
    try:
        check(plant, plan)
    except CheckError as error:
        raise CheckError(f"{path} is not valid: {error}") from None
    return plan
