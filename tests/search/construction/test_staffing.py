import itertools

from genomes import unrelated

from kwg.search.construction.staffing import fewest_sections, most_sections


def test_no_two_of_the_most_sections_could_be_joined():
    for units in range(1, 10):
        for limit in range(1, units + 1):
            sizes = (itertools.combinations_with_replacement(range(1, limit + 1), n) for n in range(1, units + 1))
            whole = [parts for parts in itertools.chain(*sizes) if sum(parts) == units]
            counts = [len(parts) for parts in whole if len(parts) == 1 or parts[0] + parts[1] > limit]
            plant = unrelated(2, [1] * units, section_units=limit)
            assert (fewest_sections(plant), most_sections(plant)) == (min(counts), max(counts))


def test_under_a_limit_on_processes_every_unit_may_be_a_section():
    assert most_sections(unrelated(2, [3] * 7, section_processes=1)) == 7
