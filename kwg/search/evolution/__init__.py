"""The DEAP part: the individual, its operators, the toolbox and the loop. Start at loop.py."""
