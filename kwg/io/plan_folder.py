"""The folder that `kwg solve` writes: a plan, its plant and how that was read, and no hand-out of any other plan."""

import hashlib
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from kwg.io.documents import read_document
from kwg.io.handouts import withdraw
from kwg.io.read import read_plan, read_plant
from kwg.io.write import content_of, encoded, prepare_folder, write_files
from kwg.model.check import check
from kwg.model.errors import InputError, KwgError
from kwg.model.plan import Plan
from kwg.model.plant import Plant
from kwg.model.reading import Reading

PLAN, PLANT, WORKBOOK, PAGE = "plan.json", "plant.json", "plan.xlsx", "report.html"
READING = "reading.json"
_UNFINISHED = ("checkpoint", "interrupt", "error")  # as a plan's `stopped_by`


def plan_file(path: Path) -> Path:
    """Of a plan, or of its folder."""
    return path / PLAN if path.is_dir() else path


def reading_beside(plant_file: Path) -> Reading:
    """It is empty if there is none, or if the plant has changed since."""
    with suppress(InputError):
        reading = Reading.from_dict(read_document(plant_file.with_name(READING)))
        if reading.plant_digest == _digest(content_of(plant_file) or b""):
            return reading
    return Reading()


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def withdraw_handouts(folder: Path) -> None:
    for name in (WORKBOOK, PAGE):
        withdraw(folder / name)


class PlanFolder:
    """It goes by what is on the disk at each step, since another search may write there too."""

    def __init__(self, path: Path, plant: Plant, source: Path, reading: Reading | None = None) -> None:
        """`source` is the file that the plant was read from."""
        self.path, self._plant, self._source = path, plant, source
        self._reading = reading_beside(source).followed_by(reading or Reading())
        self._last_seen: tuple[bytes | None, Plan | None] = None, None  # as plan.json, which saves reading it again
        self._written: Plan | None = None
        self._plant_content = None  # of a plant.json that is known to hold this plant
        with suppress(OSError, InputError):
            if source.samefile(path / PLANT) and read_plant(source) == plant:
                self._plant_content = content_of(source)

    def prepare(self, inputs: list[Path], start: Path | None) -> None:
        """Makes sure that it can be written, and that no input is lost. An unfinished plan may go on in its place."""
        names = [PLAN, WORKBOOK, PAGE, *[PLANT] * (self._plant_content is None), *[READING] * bool(self._reading)]
        starts_here = start and (self.path / PLAN).exists() and start.samefile(self.path / PLAN)
        if starts_here and (stored := self.stored()) and stored.stopped_by in _UNFINISHED:
            start = None
        prepare_folder(self.path, names, [self._source, *inputs, start])

    def stored(self) -> Plan | None:
        """Its plan, if that is valid for this plant."""
        if (content := content_of(self.path / PLAN)) != self._last_seen[0]:
            self._last_seen = content, None
            with suppress(KwgError):
                check(self._plant, plan := read_plan(self.path / PLAN))
                self._last_seen = content, plan
        return self._last_seen[1]

    def gains_by(self, unfinished: Plan) -> bool:
        """Only then may that replace its plan. A search may replace its own, as it can prefer one that changes less."""
        if (stored := self.stored()) is None or (stored is self._written and stored.stopped_by == "checkpoint"):
            return True
        new, old = ((plan.lateness or 0, plan.total_time) for plan in (unfinished, stored))
        return new < old or (new == old and stored.stopped_by == "checkpoint")

    def write(self, plan: Plan) -> None:
        """If the plant cannot follow, the earlier plan is put back, so that the two still belong together."""
        earlier, files = content_of(self.path / PLAN), {self.path / PLAN: encoded(plan.to_json())}
        self._plant_content = self._plant_content or encoded(self._plant.to_json())
        if content_of(self.path / PLANT) != self._plant_content:
            files[self.path / PLANT] = self._plant_content
        files |= self._reading_in(self.path, self._plant_content)
        try:
            write_files(files, before_replacing=self._withdraw_earlier)
        except KwgError:
            if earlier and earlier != content_of(self.path / PLAN):
                write_files({self.path / PLAN: earlier})
            raise
        self._last_seen = files[self.path / PLAN], plan
        self._written = plan

    def _reading_in(self, folder: Path, plant_content: bytes) -> dict[Path, bytes]:
        if not self._reading:
            return {}
        reading = self._reading.model_copy(update={"plant_digest": _digest(plant_content)})
        return {folder / READING: encoded(reading.to_json())}

    def _withdraw_earlier(self) -> None:
        withdraw_handouts(self.path)
        if not self._reading and reading_beside(self.path / PLANT):
            with suppress(OSError):
                (self.path / READING).unlink()

    def write_or_rescue(self, plan: Plan) -> None:
        """If that fails, the error says where else the plan is."""
        try:
            self.write(plan)
        except KwgError as error:
            if (spare := self._rescue(plan)) is None:
                raise
            raise KwgError(f"{error}\nThe plan is in {spare} instead, where `kwg report` adds its hand-outs.") from None

    def _rescue(self, plan: Plan) -> Path | None:
        for place in (self.path.absolute, tempfile.gettempdir):
            with suppress(KwgError, OSError):
                spare = Path(place(), f"rescued-plan-{secrets.token_hex(3)}")
                plant = encoded(self._plant.to_json())
                write_files({spare / PLAN: plan.to_json(), spare / PLANT: plant, **self._reading_in(spare, plant)})
                return spare
        return None
