"""What an individual is made of: which units and which section plans stand in each section of each variant."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kwg.jit.arrays import Ints, Structs
from kwg.search.forms.problem import SECTION_PLAN, SECTION_SHARE, Problem
from kwg.search.forms.shop_sections import Share

NO_SHARES = np.zeros(0, SECTION_SHARE)


class Section(NamedTuple):
    kinds: list[int]  # by unit
    plans: dict[int, int]  # pieces by process
    shares: Sequence[Share] = ()


class Genome(NamedTuple):
    """Every variant has the same number of sections, n; the k-th of variant v is section v * n + k.

    Each unit stands in one section of each variant. A section with no plans is left out of the plan: its units idle.
    A genome is never changed in place.
    """

    unit_counts: Ints  # variants by sections by kinds: the number of units
    plans: Structs  # of SECTION_PLAN, sorted by section and process
    shares: Structs = NO_SHARES  # of SECTION_SHARE, in a shop: where to start from, which need not match the plans

    @classmethod
    def of(cls, unit_counts: Ints, plans: Structs, shares: Structs = NO_SHARES) -> "Genome":
        """Makes a genome from plans and shares in any order."""
        return cls(unit_counts, plans[np.lexsort((plans["process"], plans["section"]))], np.sort(shares))

    @classmethod
    def of_sections(cls, problem: Problem, variants: Sequence[Sequence[Section]], width: int = 0) -> "Genome":
        """Makes a genome whose variants are filled up with sections of no units, to the widest or to `width`."""
        width = max(width, *map(len, variants))
        unit_counts = np.zeros((len(variants), width, len(problem.kinds)), np.int64)
        plans = []
        shares = []
        for v, variant in enumerate(variants):
            for k, section in enumerate(variant):
                np.add.at(unit_counts[v, k], section.kinds, 1)
                plans += [(v * width + k, *plan) for plan in section.plans.items()]
                place = np.argsort(np.argsort(section.kinds, kind="stable")).tolist() if section.shares else []
                shares += [(v * width + k, place[unit], *share) for unit, *share in section.shares]
        return cls.of(unit_counts, np.array(plans, SECTION_PLAN), np.array(shares, SECTION_SHARE))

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
        """Lists the sections of each variant."""
        n = self.sections_per_variant
        kinds = np.arange(self.unit_counts.shape[2])
        plans: list[dict[int, int]] = [{} for _ in range(self.variants * n)]
        for section, process, pieces in self.plans.tolist():
            plans[section][process] = pieces
        shares: list[list[Share]] = [[] for _ in plans]
        for section, unit, operation, grains in self.shares.tolist():
            shares[section].append((unit, operation, grains))
        return [
            [
                Section(kinds.repeat(counts).tolist(), plans[v * n + k], shares[v * n + k])
                for k, counts in enumerate(variant)
            ]
            for v, variant in enumerate(self.unit_counts)
        ]

    def in_standard_order(self, *, order_matters: bool = False) -> list[list[tuple[object, ...]]]:
        """Lists what is made where, alike for genomes that differ only in their order or in sections that idle."""
        variants: list[list[tuple[object, ...]]] = [
            sorted((kinds, sorted(plans.items()), sorted(shares)) for kinds, plans, shares in variant if plans)
            for variant in self.sections()
        ]
        return list(filter(None, variants)) if order_matters else sorted(filter(None, variants))

    def only(self, variants: Sequence[int] | Ints) -> "Genome":
        """Keeps these variants, in this order. The forecasts may then no longer be met."""
        variants = np.array(variants, np.int64)
        renumbered = np.full(self.variants, -1)
        renumbered[variants] = np.arange(len(variants))
        return Genome.of(self.unit_counts[variants], *self._renumbered(renumbered, self.sections_per_variant))

    def without(self, variants: Sequence[int]) -> "Genome":
        return self.only(np.setdiff1d(np.arange(self.variants), variants))

    def cut_before(self, variant: int) -> tuple["Genome", "Genome"]:
        return self.only(range(variant)), self.without(range(variant))

    def followed_by(self, other: "Genome") -> "Genome":
        n = max(self.sections_per_variant, other.sections_per_variant)
        parts = zip(self._widened(n, 0), other._widened(n, self.variants), strict=True)
        return Genome(*map(np.concatenate, parts))

    def _widened(self, n: int, first: int) -> tuple[Ints, Structs, Structs]:
        """Returns its parts with n sections in each variant, counted from variant `first`.

        Added sections have no units.
        """
        unit_counts = np.zeros((self.variants, n, self.unit_counts.shape[2]), np.int64)
        unit_counts[:, : self.sections_per_variant] = self.unit_counts
        return unit_counts, *self._renumbered(first + np.arange(self.variants), n)

    def _renumbered(self, numbers: Ints, n: int) -> tuple[Structs, Structs]:
        """Returns the plans and shares for new numbers of the variants, with n sections each.

        A variant numbered -1 goes.
        """

        def renumbered(rows: Structs) -> Structs:
            variant, k = np.divmod(rows["section"], self.sections_per_variant)
            rows = rows.copy()
            rows["section"] = numbers[variant] * n + k
            return np.asarray(rows[numbers[variant] >= 0])

        return renumbered(self.plans), renumbered(self.shares)

    def with_empty_variants(self, count: int) -> "Genome":
        return self._replace(unit_counts=np.concatenate([self.unit_counts, self.unit_counts[:1].repeat(count, axis=0)]))

    def without_empty_variants(self) -> "Genome":
        return self.only(np.unique(self.variant_of_plans))

    def missing(self, problem: Problem) -> Ints:
        """Counts for each process the pieces of its forecast that no plan holds."""
        missing: Ints = problem.processes["forecast"].copy()
        np.subtract.at(missing, self.plans["process"], self.plans["pieces"])
        return missing

    def cut_to_forecasts(self, problem: Problem) -> "Genome":
        """Drops pieces beyond the forecasts, from the last variants first."""
        plans = self.plans.copy()
        left = problem.processes["forecast"].tolist()
        kept = []
        for process, pieces in zip(plans["process"].tolist(), plans["pieces"].tolist(), strict=True):
            kept.append(min(pieces, left[process]))
            left[process] -= kept[-1]
        plans["pieces"] = kept
        return self._replace(plans=plans[plans["pieces"] > 0])
