"""From a table's cells to a plant. Start at plant.py."""
