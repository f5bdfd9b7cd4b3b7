"""Genes, and the choice among them by which the crossover makes a child. Start at genes.py."""
