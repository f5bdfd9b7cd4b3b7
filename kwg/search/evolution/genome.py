"""What an individual is made of: which units and which section plans stand in each section of each variant."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kwg.jit.arrays import Ints, Structs
from kwg.search.problem import Problem

Section = tuple[list[int], dict[int, int]]  # the kind of each unit, and the pieces by process


class Genome(NamedTuple):
    """Every variant has the same number of sections, n; the k-th of variant v is section v * n + k.

    Each unit stands in one section of each variant. A section with no plans is left out of the plan: its units idle.
    A genome is never changed in place.
    """

    unit_counts: Ints  # variants by sections by kinds: the number of units
    plans: Structs  # of SECTION_PLAN, sorted by section and process

    @classmethod
    def of(cls, unit_counts: Ints, plans: Structs) -> "Genome":
        """From plans in any order."""
        return cls(unit_counts, plans[np.lexsort((plans["process"], plans["section"]))])

    @property
    def variants(self) -> int:
        return len(self.unit_counts)

    @property
    def sections_per_variant(self) -> int:
        return int(self.unit_counts.shape[1])

    @property
    def variant_of_plans(self) -> Ints:
        return np.asarray(self.plans["section"] // self.sections_per_variant)

    @property
    def busy_sections(self) -> int:
        return len(np.unique(self.plans["section"]))

    def sections(self) -> list[list[Section]]:
        """By variant."""
        n, kinds = self.sections_per_variant, np.arange(self.unit_counts.shape[2])
        plans: list[dict[int, int]] = [{} for _ in range(self.variants * n)]
        for section, process, pieces in self.plans.tolist():
            plans[section][process] = pieces
        return [
            [(kinds.repeat(counts).tolist(), plans[v * n + k]) for k, counts in enumerate(variant)]
            for v, variant in enumerate(self.unit_counts)
        ]

    def only(self, variants: Sequence[int] | Ints) -> "Genome":
        """These variants, in this order. The forecasts may no longer be met."""
        renumbered = np.full(self.variants, -1)
        renumbered[variants] = np.arange(len(variants))
        variant, n = renumbered[self.variant_of_plans], self.sections_per_variant
        plans = self.plans[variant >= 0]
        plans["section"] = variant[variant >= 0] * n + plans["section"] % n
        return Genome.of(self.unit_counts[variants], plans)

    def followed_by(self, other: "Genome") -> "Genome":
        n = max(self.sections_per_variant, other.sections_per_variant)
        first, second = self._widened(n), other._widened(n)
        second.plans["section"] += self.variants * n
        unit_counts = np.concatenate([first.unit_counts, second.unit_counts])
        return Genome(unit_counts, np.concatenate([first.plans, second.plans]))

    def _widened(self, n: int) -> "Genome":
        """A copy with n sections in each variant; the added ones have no units."""
        unit_counts, plans = np.zeros((self.variants, n, self.unit_counts.shape[2]), np.int64), self.plans.copy()
        unit_counts[:, : self.sections_per_variant] = self.unit_counts
        plans["section"] += self.variant_of_plans * (n - self.sections_per_variant)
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
