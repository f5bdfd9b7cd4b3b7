"""Compiled simulated annealing, which repairs and improves one offspring. Start at moves.py."""
