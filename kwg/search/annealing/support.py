"""What Python does for a section evaluator: it builds one, answers its calls of a Python balancer, and reads it out."""

from abc import ABC, abstractmethod

from kwg.balancing.arrays import SectionArrays
from kwg.balancing.calls import Calls
from kwg.jit.arrays import Ints, Structs
from kwg.search.annealing.balancer_pointer import BalancerPointer
from kwg.search.annealing.cooling import Cooling
from kwg.search.annealing.evaluator import SectionEvaluator
from kwg.search.annealing.state import Snapshot
from kwg.search.forms.genome import Genome
from kwg.search.genes.genes import Genes


class Support(ABC):
    evaluator: SectionEvaluator
    pointer: BalancerPointer
    start: Genome  # as the evaluator can take it in
    thrifts: tuple[float, ...]  # no one thrift suits all plants, so each annealing draws its own

    @abstractmethod
    def cooling(self, temperature: float, moves: int, seed: int) -> Cooling:
        """Draws the settings that suit this kind of plant, in units of what the mean process adds to the total."""

    @abstractmethod
    def section_asked(self) -> SectionArrays:
        """Returns the section that the balancer was last called for."""

    @abstractmethod
    def shares(self, snapshot: Snapshot, *, best: bool) -> Structs:
        """Returns what a genome keeps of the loadings in the best state, or else in the current one."""

    @abstractmethod
    def genes(self) -> Genes:
        """Returns the genes that the annealing has noted."""

    @abstractmethod
    def calls(self) -> Calls:
        """Counts a plug-in's calls, where it may leave some unanswered."""

    @abstractmethod
    def audited(self, section: int, kinds: list[int], plans: dict[int, int]) -> tuple[Ints, int]:
        """Works out a section's unit loads and the slots that it lacks, trusting none of the running sums."""

    def audited_charge(self) -> int:
        """Likewise works out the charge for changes from an earlier plan."""
        return 0
