"""What was ignored or assumed in reading a plant, for those who see only the hand-outs."""

from kwg.model.fields import Format
from kwg.model.record import Document
from kwg.model.version import FORMAT


class Reading(Document):
    """`plant_digest` is the SHA-256 of the plant.json that it belongs to, once there is one."""

    format: Format = FORMAT
    plant_digest: str | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.warnings or self.notes)

    def followed_by(self, later: "Reading") -> "Reading":
        """For a plant that was written, and read again."""
        return Reading(
            warnings=tuple(dict.fromkeys(self.warnings + later.warnings)),
            notes=tuple(dict.fromkeys(self.notes + later.notes)),
        )
