"""What a caller can say about a plant file: values that add to it or replace its own, and how to read a table."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from kwg.model import limits
from kwg.model.errors import InputError
from kwg.model.fields import Positive, Time, whole
from kwg.model.record import Record


class Changes(Record):
    """Values that replace a plant's own."""

    units: Annotated[int, whole(1, limits.UNITS)] | None = None
    slots: Positive | None = None
    changeover: Time | None = None
    section_units: Positive | None = None
    section_processes: Positive | None = None

    def applied_to(self, document: dict[str, Any]) -> dict[str, Any]:
        """A plant file's content with these values in it."""
        changed = dict(document)
        own = document.get("units")
        units = own if isinstance(own, list) and all(isinstance(unit, dict) for unit in own) else []
        if self.units is not None:
            if _names_units(document.get("operations")):
                raise InputError("its operations name their units, which --units would replace; edit the file instead")
            slots = [self.slots] if self.slots else [unit.get("slots") for unit in units]
            if not slots or any(count != slots[0] for count in slots):
                raise InputError("--units needs the slots of each unit; give --slots too")
            changed["units"] = [{"name": f"M{j + 1}", "slots": slots[0]} for j in range(self.units)]
        elif self.slots is not None and units:
            changed["units"] = [unit | {"slots": self.slots} for unit in units]
        if self.changeover is not None:
            changed["changeover"] = self.changeover
        bounds = {key: value for key in ("section_units", "section_processes") if (value := getattr(self, key))}
        if bounds and isinstance(document.get("limits", {}), dict):
            changed["limits"] = document.get("limits", {}) | bounds
        return changed


def _names_units(operations: object) -> bool:
    return isinstance(operations, list) and any(isinstance(o, dict) and o.get("units") is not None for o in operations)


class Options(Changes):
    columns: Mapping[Literal["process", "forecast", "operation", "time", "count"], str] = Field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    durations: Literal["h:mm", "m:ss"] | None = None
    time_unit: str | None = None
