"""The balancer `lpt-split-plus`, which is ours. Start at balancer.py."""
