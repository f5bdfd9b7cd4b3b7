import numpy as np
import pytest
from genomes import genome, plans_of, schedule, unrelated

from kwg.search.genes.genes import Genes, even_prices, has_genes

PROBLEM = unrelated(4, [2])
VARIANTS = [{0: 10, 1: 4}, {3: 10}, {1: 6, 2: 10}]
GENES = Genes.of_plan(PROBLEM, genome(VARIANTS), schedule(PROBLEM, VARIANTS))


def test_variants_that_split_a_forecast_are_one_gene():
    assert GENES.times.tolist() == [(10 + 14) + (10 + 16), 10 + 10]
    assert GENES.matrix(4).toarray().T.tolist() == [[1, 1, 1, 0], [0, 0, 0, 1]]


def test_genes_in_any_order_give_their_variants_back():
    reordered = Genes.joined([GENES, GENES]).only(np.array([3, 0]))
    assert plans_of(reordered.genome(np.array([[1]]))) == [{3: 10}, {0: 10, 1: 4}, {1: 6, 2: 10}]


def test_a_plant_of_several_sections_has_none():
    assert has_genes(PROBLEM, genome(VARIANTS))
    assert not has_genes(unrelated(2, [1, 1], section_units=1), genome([[{0: 10}, {1: 10}]], [[1], [1]]))


def test_even_prices_share_out_the_total():
    assert even_prices(PROBLEM, 70).tolist() == pytest.approx([17.5] * 4)
