"""Lower bounds on a plant's total time. Start at total.py."""
