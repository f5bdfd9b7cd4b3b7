"""Counts the calls that a plug-in has answered, and those in which it returned None."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Calls:
    answered: int = 0
    unanswered: int = 0  # `lpt` answered these in its place

    def __add__(self, other: "Calls") -> "Calls":
        return Calls(self.answered + other.answered, self.unanswered + other.unanswered)

    @property
    def unanswered_share(self) -> float | None:
        """The share as a plan records it, which is None if every call was answered."""
        return self.unanswered / (self.answered + self.unanswered) if self.unanswered else None
