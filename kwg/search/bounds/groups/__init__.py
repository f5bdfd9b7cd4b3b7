"""The fewest variants as a set covering problem, by column generation. Start at generation.py."""
