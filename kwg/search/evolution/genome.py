"""What an individual is made of: which units and which section plans stand in each section of each variant."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kwg.jit.arrays import Ints, Structs, struct_type
from kwg.search.problem import Problem

SECTION_PLAN = struct_type("section process pieces")


class Genome(NamedTuple):
    """Every variant has the same number of places for sections; place k of variant v is section v * places + k.

    Each unit stands in one place of each variant. A place with no plans makes no section, and its units are idle.
    """

    unit_counts: Ints  # variants by places by kinds: the number of units
    plans: Structs  # Zoj(on), sorted by section

    @property
    def variants(self) -> int:
        return len(self.unit_counts)

    @property
    def places(self) -> int:
        return int(self.unit_counts.shape[1])

    @property
    def variant_of_plans(self) -> Ints:
        return np.asarray(self.plans["section"] // self.places)

    def with_plans(self, plans: Structs) -> "Genome":
        return Genome(self.unit_counts, plans[np.lexsort((plans["process"], plans["section"]))])

    def only(self, variants: Sequence[int] | Ints) -> "Genome":
        """These variants, in this order. The forecasts may no longer be met."""
        renumbered = np.full(self.variants, -1)
        renumbered[variants] = np.arange(len(variants))
        variant = renumbered[self.variant_of_plans]
        plans = self.plans[variant >= 0]
        plans["section"] = variant[variant >= 0] * self.places + plans["section"] % self.places
        return Genome(self.unit_counts[variants], plans).with_plans(plans)

    def followed_by(self, other: "Genome") -> "Genome":
        places = max(self.places, other.places)
        first, second = self._with_places(places), other._with_places(places)
        second.plans["section"] += self.variants * places
        return Genome(
            np.concatenate([first.unit_counts, second.unit_counts]), np.concatenate([first.plans, second.plans])
        )

    def _with_places(self, places: int) -> "Genome":
        unit_counts, plans = np.zeros((self.variants, places, self.unit_counts.shape[2]), np.int64), self.plans.copy()
        unit_counts[:, : self.places] = self.unit_counts
        plans["section"] += self.variant_of_plans * (places - self.places)
        return Genome(unit_counts, plans)

    def with_empty_variants(self, count: int) -> "Genome":
        return Genome(np.concatenate([self.unit_counts, self.unit_counts[:1].repeat(count, axis=0)]), self.plans)

    def without_empty_variants(self) -> "Genome":
        return self.only(np.unique(self.variant_of_plans))

    def missing(self, problem: Problem) -> Ints:
        """By process, the pieces of the forecast that no plan holds."""
        missing: Ints = problem.processes["forecast"].copy()
        np.subtract.at(missing, self.plans["process"], self.plans["pieces"])
        return missing

    def cut_to_forecasts(self, problem: Problem) -> "Genome":
        """Drops pieces beyond the forecasts, from the last variants first."""
        plans, left = self.plans.copy(), problem.processes["forecast"].tolist()
        kept = []
        for process, pieces in zip(plans["process"].tolist(), plans["pieces"].tolist(), strict=True):
            kept.append(min(pieces, left[process]))
            left[process] -= kept[-1]
        plans["pieces"] = kept
        return Genome(self.unit_counts, plans[plans["pieces"] > 0])
