"""The forms that a plant and its plans take in the search, and the ways between them. Start at problem.py."""
