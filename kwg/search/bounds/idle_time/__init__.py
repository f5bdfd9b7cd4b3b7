"""A bound that weighs changeovers against idle time, for plants of few slots. Start at generation.py."""
