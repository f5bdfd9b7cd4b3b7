"""`kwg solve --done`: takes the variants that are done off the plant that was read."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from kwg.cli.terminal import tell
from kwg.model.errors import InputError

if TYPE_CHECKING:
    from kwg.model.plan import Plan
    from kwg.model.plant import Plant
    from kwg.model.reading import Reading


def require_start(start: Path | None, out: Path, done: int | None, net: bool | None) -> None:
    """A plan whose variants are done has to stay, or the same command would take as many off its successor."""
    if done is None and net is not None:
        raise InputError("--net and --gross say whether what is done is off the quantities; give --done N too")
    if done is not None and start is None:
        raise InputError("--done counts the variants of an earlier plan; name that plan or its folder with --start")
    if done and start and start.exists() and out.exists() and out.samefile(start.parent):
        raise InputError(f"{start}: it shows what is done, and would be overwritten; choose another --out")


def what_is_left(
    plant: "Plant", plan: "Plan", planned: "Plant", start: Path, done: int | None, net: bool | None
) -> tuple["Plant", "Reading"]:
    """Without `done`, only that comes off which had come off the plan's own plant, and not yet off this one."""
    from kwg.io.read import faults_in
    from kwg.model.fields import counted
    from kwg.model.reading import Reading
    from kwg.model.remaining import is_behind, remaining_with_notes

    if done is None and not is_behind(plant, planned):
        return plant, Reading()
    with faults_in(f"--done {done or 0} of {start}"):
        left, notes = remaining_with_notes(plant, plan, done or 0, planned, net)
    before = ", besides those that were done before it was made" * bool(planned.done)
    notes.insert(0, f"done: {done or 0} of the {counted(len(plan.variants), 'variant')} of {start}{before}")
    tell("\n".join(f"  {note}" for note in notes))
    return left, Reading(notes=tuple(notes))


def plant_beside(start: Path, plan: "Plan") -> "Plant | None":
    """Returns None unless the plan's folder has the plant that it was made for."""
    from kwg.io.plan_folder import PLANT
    from kwg.io.read import read_plant
    from kwg.model.check import check
    from kwg.model.errors import KwgError

    try:
        with warnings.catch_warnings(action="ignore"):  # it is not the plant that is planned now
            check(planned := read_plant(start.with_name(PLANT)), plan)
    except KwgError:
        return None
    return planned
