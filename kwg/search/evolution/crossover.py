"""The toolbox's `mate`."""

import numpy as np

from kwg.search.evolution.individual import Individual, offspring_temperature, require_individual


def mate(mother: Individual, father: Individual) -> tuple[Individual, Individual]:
    """The mother becomes the child: some of her variants, then those of the father's that add the most."""
    require_individual(father, mother.named.digest)
    problem, rng, ours, theirs = mother.named.problem, mother.rng, mother.genome, father.genome.without_empty_variants()
    count = rng.choice([ours.variants, theirs.variants])
    child = ours.only(rng.sample(range(ours.variants), rng.randint(1, max(1, min(ours.variants, count - 1)))))
    lacking = child.missing(problem) / problem.processes["forecast"]
    process, variant = theirs.plans["process"], theirs.variant_of_plans
    share = theirs.plans["pieces"] / problem.processes["forecast"][process]
    chosen: list[int] = []
    for _ in range(min(count - child.variants, theirs.variants)):
        supplied = np.bincount(variant, np.minimum(share, lacking[process]), theirs.variants)
        novelty = supplied / np.bincount(variant, share)
        novelty[chosen] = -1
        chosen.append(int(novelty.argmax()))
        np.subtract.at(lacking, process[variant == chosen[-1]], share[variant == chosen[-1]])
        lacking = lacking.clip(0)
    mother.genome = child.followed_by(theirs.only(chosen)).cut_to_forecasts(problem)
    mother.temperature = offspring_temperature(rng)
    return mother, father
