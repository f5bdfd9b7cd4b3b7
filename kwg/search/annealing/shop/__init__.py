"""The section evaluator for a shop, whose sections carry their loadings from move to move."""
