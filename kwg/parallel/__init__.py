"""Pools of workers and deadlines, for one search and for experiments alike."""
