"""The local search of `repair`: simulated annealing over simplex pivots and ghost edges, compiled with Numba.

`walk` holds the state, `faults` measures how far it is from connected, `moves` changes it, and `rounds` drives it all.
"""
