"""Sections whose units differ, or whose operations share tools. All of it is ours. Start at loading.py."""
