"""Python's side of the evaluator for a plain plant."""

import random
from functools import partial

import numpy as np

from kwg.balancing.arrays import SectionArrays
from kwg.balancing.balancers import Balancer
from kwg.balancing.calls import Calls
from kwg.balancing.workspace import new_memory, section_in
from kwg.jit.arrays import Floats, Ints, Structs
from kwg.parallel.deadline import Deadline
from kwg.search.annealing.balancer_pointer import BalancerPointer
from kwg.search.annealing.cooling import Cooling
from kwg.search.annealing.plain.demands import new_demands
from kwg.search.annealing.plain.evaluator import PlainEvaluator
from kwg.search.annealing.plain.gene_table import new_gene_table
from kwg.search.annealing.state import SearchState, Snapshot, most_operations
from kwg.search.annealing.support import Support
from kwg.search.annealing.temperatures import COOLEST, FINAL, FIRST_LOG_EXPONENTS
from kwg.search.forms.genome import NO_SHARES, Genome
from kwg.search.forms.problem import Problem
from kwg.search.forms.schedule import plain_demands, step_quantities
from kwg.search.genes.genes import Genes

FIRST_PENALTIES = 2.0, 6.0, 12.0  # low ones let processes pass through full sections, and high ones keep tight groups
COOLEST_LOG_EXPONENT = 6  # an annealing that starts cool keeps the even loads of its start
KEPT_PER_PROCESS = 4  # of the genes that an annealing has noted, the cheapest


class PlainSupport(Support):
    evaluator: PlainEvaluator
    thrifts = 0.6, 1.6, 4.0  # plants of few variants do best with little, and those of many with much

    def __init__(
        self,
        problem: Problem,
        state: SearchState,
        genome: Genome,
        balancer: Balancer,
        deadline: Deadline,
        *,
        seed: int,
        prices: Floats | None,
    ) -> None:
        self._problem = problem
        self._balancer = balancer
        self.start = genome
        operations = most_operations(problem, state)
        workspace = new_memory(operations, problem.section_units, problem.kinds["slots"][0] + operations)
        self.pointer = BalancerPointer(balancer, balancer.pointer, partial(_answer, balancer, workspace), deadline)
        self.evaluator = PlainEvaluator(
            demands=new_demands(len(state.sections), operations),
            workspace=workspace,
            balancer=self.pointer.function,
            genes=new_gene_table(problem, prices, seed),
        )

    def cooling(self, temperature: float, moves: int, seed: int) -> Cooling:
        rng = random.Random(seed)
        first_log_exponent = COOLEST_LOG_EXPONENT if temperature <= COOLEST else rng.choice(FIRST_LOG_EXPONENTS)
        return Cooling(
            moves,
            hot=temperature,
            cold=FINAL,
            penalty=rng.choice(FIRST_PENALTIES),
            first_log_exponent=first_log_exponent,
        )

    def section_asked(self) -> SectionArrays:
        return SectionArrays.plain(*section_in(self.evaluator.workspace)[:3])

    def shares(self, snapshot: Snapshot, *, best: bool) -> Structs:
        return NO_SHARES

    def genes(self) -> Genes:
        table = self.evaluator.genes
        filled = np.flatnonzero(table.rows["plans"])
        cheapest = filled[np.argsort(table.rows["reduced_cost"][filled])[: KEPT_PER_PROCESS * len(table.keys)]]
        rows = table.rows[cheapest]
        row, place = np.nonzero(np.arange(table.plans.shape[1]) < rows["plans"][:, None])
        return Genes(rows["time"].copy(), rows["plans"].copy(), table.plans[cheapest[row], place])

    def calls(self) -> Calls:
        return Calls()

    def audited(self, section: int, kinds: list[int], plans: dict[int, int]) -> tuple[Ints, int]:
        needs = step_quantities(self._problem, plans, kinds)
        if not needs:
            return np.zeros(len(kinds), np.int64), 0
        _, times, quantities = plain_demands(self._problem, needs)
        slots = self._problem.kinds["slots"][kinds]
        lacking = max(0, len(times) - int(slots.sum()))
        slots = np.minimum(slots + (lacking + np.arange(len(slots))) // len(slots), len(times))
        arrays = SectionArrays.plain(times, quantities, slots)
        return arrays.loads(self._balancer.answer(arrays)), lacking


def _answer(balancer: Balancer, workspace: Ints) -> None:
    times, quantities, slots, loads = section_in(workspace)
    loads[:] = times @ balancer.answer(SectionArrays.plain(times, quantities, slots))
