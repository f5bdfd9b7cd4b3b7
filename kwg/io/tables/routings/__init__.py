"""From a table of routings to each process's forecast and steps. Start at table.py."""
