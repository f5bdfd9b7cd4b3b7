"""The proofs' kernels, in the parts in which they are compiled. Each is loaded by running it on one process."""

import numpy as np
from scipy.sparse import csr_array

from kwg.jit.parts import Part
from kwg.jit.rng import new_rng
from kwg.model.plant import Plant
from kwg.search.bounds.groups.pricing import new_found, price_exactly, price_greedily
from kwg.search.bounds.idle_time.pricing import fill_set_ups, find_set_ups, new_pricing
from kwg.search.bounds.prover import counts_variants, weighs_idle_time
from kwg.search.bounds.tree import Sizes, Tree, new_tree
from kwg.search.forms.from_plant import planned_processes


def _load_groups() -> None:
    price_greedily(_tree(), new_found(1, 1, 1), new_rng(0))
    price_exactly(_tree(), new_found(1, 1, 1), 1)


def _load_idle_time() -> None:
    pricing = new_pricing(np.ones(1), np.ones((1, 2)), units=1, slots=1, wanted=1.0, kept=1)
    find_set_ups(_tree(), pricing, 1)
    fill_set_ups(_tree(), pricing, np.ones((1, 1), np.int64), np.zeros((1, 1)), np.zeros(1))


def _tree() -> Tree:
    return new_tree(csr_array([[1.0]]), Sizes(1, 1, 1, 1), np.ones(1, np.int64))


GROUPS = Part("the bound on variants", _load_groups)
IDLE_TIME = Part("the bound on idle time", _load_idle_time)


def proof_parts(plant: Plant) -> list[Part]:
    """Lists those that a search of this plant may need."""
    planned = len(planned_processes(plant))
    needed = {
        IDLE_TIME: weighs_idle_time([unit.slots for unit in plant.units], planned),
        GROUPS: counts_variants(plant.changeover, planned),
    }
    return [part for part, is_needed in needed.items() if is_needed]
