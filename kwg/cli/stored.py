"""`kwg check` and `kwg report`: the commands on what was written earlier."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context

from kwg.cli import flags, handouts
from kwg.model.errors import CheckError, InputError, KwgError

if TYPE_CHECKING:
    from kwg.io.handouts import HandedOut
    from kwg.model.plan import Plan
    from kwg.model.plant import Plant


@flags.with_plant_flags
def check(
    context: Context,
    plant: Annotated[Path, Argument(help="The plant, or alone the folder that `solve` wrote.")],
    plan: Annotated[Path | None, Argument(help="The plan, or its folder.")] = None,
    **_: object,
) -> None:
    """Check a plan against its plant, by the rules alone."""
    from kwg.io.plan_folder import PLAN, PLANT, plan_file

    if plan is None:
        if plant.is_dir() and not (plant / PLAN).exists():
            raise InputError(f"{plant}: it has no {PLAN}; name a folder in which `kwg solve` got as far as a plan")
        plant, plan = (plant / PLANT, plant / PLAN) if plant.is_dir() else (plant.with_name(PLANT), plant)
        if not (plant.exists() and plan.exists()) or plan == plant:
            raise InputError("give a plant and a plan, or the folder that `kwg solve` wrote")
    plan = plan_file(plan)
    print(f"The plan is valid: {_checked(plan, flags.plant_from(plant, flags.options_given(context)))}")
    handouts.warn_of_stale(plan.parent)


def report(folder: Annotated[Path, Argument(help="A folder that `solve` or `run` wrote.")] = Path("out")) -> None:
    """Make a plan's or an experiment's hand-outs again."""
    from kwg.io.plan_folder import PLAN

    folder = folder.parent if folder.name == PLAN else folder
    if (folder / PLAN).is_file():
        handed_out = _plan_handouts(folder)
    else:
        from kwg.experiment.store import CONFIG, Store

        if not (folder / CONFIG).is_file():
            raise InputError(f"{folder}: it has no plan and no experiment; name a folder that `solve` or `run` wrote")
        handed_out = handouts.experiment_handouts(Store(folder))[1]
    handouts.tell_of(handed_out, folder)


def _plan_handouts(folder: Path) -> "HandedOut":
    from kwg.io.plan_folder import PLAN, PLANT, withdraw_handouts
    from kwg.io.read import read_plant
    from kwg.io.write import content_of

    content, plant = content_of(folder / PLAN), read_plant(folder / PLANT)
    handed_out = handouts.plan_handouts(_checked(folder / PLAN, plant), plant, folder)
    if content_of(folder / PLAN) != content:
        withdraw_handouts(folder)
        raise KwgError(f"{folder / PLAN}: a search replaced it meanwhile; run this again, or wait until that has ended")
    return handed_out


def _checked(path: Path, plant: "Plant") -> "Plan":
    from kwg.io.read import read_plan
    from kwg.model.check import check

    plan = read_plan(path)
    try:
        check(plant, plan)
    except CheckError as error:
        raise CheckError(f"{path} is not valid: {error}") from None
    return plan
