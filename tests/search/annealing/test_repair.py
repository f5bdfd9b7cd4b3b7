from genomes import annealing, genome, plans_of, problem


def repaired(routings, variants, slots, **limits):
    plant = problem([(5, dict.fromkeys(r, 1)) for r in routings], dict.fromkeys("abcdef", 1), [slots], **limits)
    start, results = genome(variants), []
    for seed in range(10):
        results.append(plans_of(annealing(plant, start, "lpt", seed).current_genome()))
    assert all(result == results[0] for result in results)
    return results[0]


def test_missing_pieces_go_where_they_add_the_fewest_operation_types():
    assert repaired(["ab", "cd", "cd"], [{0: 5}, {1: 2}], 4) == [{0: 5}, {1: 5, 2: 5}]


def test_avoiding_an_overrun_comes_first():
    assert repaired(["abc", "f", "ad"], [{0: 5}, {1: 5}], 3) == [{0: 5}, {1: 5, 2: 5}]
    assert repaired(["a", "b", "a"], [{0: 5}, {1: 5}, {}], 3, section_processes=1) == [{0: 5}, {1: 5}, {2: 5}]


def test_the_longest_routing_chooses_first():
    assert repaired(["a", "ef", "b", "cd"], [{0: 5}, {1: 5}], 3) == [{0: 5, 3: 5}, {1: 5, 2: 5}]
