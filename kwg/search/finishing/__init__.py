"""From the best schedule to a checked Plan: re-split, re-balance, order and name."""
