"""Experiments: configs, instance generators, the runner, the result store and statistics."""
