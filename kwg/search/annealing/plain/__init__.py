"""The section evaluator for a plain plant, which has a balancer deal each changed section out anew."""
