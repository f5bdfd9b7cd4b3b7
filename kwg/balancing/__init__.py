"""Balancing one section: the paper's balancers, ours, plug-ins and bounds. Knows no plants."""
