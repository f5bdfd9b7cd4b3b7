"""Adapters make a Numba plug-in a C function, which the search calls as it does a built-in. Start at choice.py."""
