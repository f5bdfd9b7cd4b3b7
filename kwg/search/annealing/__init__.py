"""The local search: compiled simulated annealing of one genome, for any plant. Start at loop.py."""
