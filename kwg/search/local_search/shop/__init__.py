"""The annealing for a shop: the same moves and costs, on sections that carry their loadings. Start at annealing.py."""
