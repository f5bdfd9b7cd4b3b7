"""How kernels are compiled, cached and called, and their random numbers. Only this package imports Numba."""
