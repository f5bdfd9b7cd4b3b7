"""From section plans to a checked Plan: balance, dispatch, re-split, re-balance, order and name."""
