"""Makes genomes without annealing their loads: from nothing, from an earlier plan, or from an invalid genome."""
