"""The balancer `thorough`, which is ours. Start at balancer.py."""
