"""The folder that `kwg solve` writes: a plan, its plant, and no hand-out of any other plan."""

import secrets
import tempfile
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from kwg.io.handouts import withdraw
from kwg.io.read import read_plan, read_plant
from kwg.io.write import prepare_folder, write_files
from kwg.model.check import check
from kwg.model.errors import InputError, KwgError
from kwg.model.plan import Plan
from kwg.model.plant import Plant

PLAN, PLANT, WORKBOOK, PAGE = "plan.json", "plant.json", "plan.xlsx", "report.html"
_UNFINISHED = ("checkpoint", "interrupt", "error")  # as a plan's `stopped_by`


class PlanFolder:
    def __init__(self, path: Path, plant: Plant, source: Path) -> None:
        """`source` is the file that the plant was read from."""
        self.path, self._plant, self._source = path, plant, source
        self._has_plant = False
        with suppress(OSError, InputError):
            self._has_plant = source.samefile(path / PLANT) and read_plant(source) == plant

    def prepare(self, inputs: list[Path], start: Path | None) -> None:
        """Makes sure that it can be written, and that no input is lost. An unfinished plan may go on in its place."""
        names = [PLAN, WORKBOOK, PAGE, *[PLANT] * (not self._has_plant)]
        goes_on = start and self.earlier and self.earlier.stopped_by in _UNFINISHED and start.samefile(self.path / PLAN)
        prepare_folder(self.path, names, [self._source, *inputs, None if goes_on else start])

    @cached_property
    def earlier(self) -> Plan | None:
        """The plan that it had, if that is valid for this plant."""
        with suppress(KwgError):
            check(self._plant, plan := read_plan(self.path / PLAN))
            return plan
        return None

    def is_gain(self, plan: Plan) -> bool:
        """Only then may an unfinished plan replace the earlier one."""
        return self.earlier is None or plan.total_time < self.earlier.total_time

    def write(self, plan: Plan) -> None:
        files = {self.path / PLAN: plan.to_json()}
        if not self._has_plant:
            files[self.path / PLANT] = self._plant.to_json()
        write_files(files, before_replacing=self._withdraw_handouts)
        self._has_plant = True

    def write_or_rescue(self, plan: Plan) -> None:
        """If that fails, the error says where else the plan is."""
        try:
            self.write(plan)
        except KwgError as error:
            if (spare := self._rescue(plan)) is None:
                raise
            raise KwgError(f"{error}\nThe plan is in {spare} instead, where `kwg report` adds its hand-outs.") from None

    def _withdraw_handouts(self) -> None:
        for name in (WORKBOOK, PAGE):
            withdraw(self.path / name)

    def _rescue(self, plan: Plan) -> Path | None:
        for place in (self.path.absolute, tempfile.gettempdir):
            with suppress(KwgError, OSError):
                spare = Path(place(), f"rescued-plan-{secrets.token_hex(3)}")
                write_files({spare / PLAN: plan.to_json(), spare / PLANT: self._plant.to_json()})
                return spare
        return None
