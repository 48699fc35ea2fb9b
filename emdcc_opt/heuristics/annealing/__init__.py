"""The local search of `repair`: simulated annealing over simplex pivots and ghost edges, compiled with Numba.

walk.py, trees.py       The state, and how it is set up.
faults.py               How far it is from connected.
moves.py, aims.py, pivot.py, shuffles.py    The moves.
cooling.py, rounds.py   On small instances: one cooling of everything, and rounds of those.
patches.py, tables.py, prices.py, legs.py   On large ones: cooling one patch at a time, on several threads.
priced.py               On graphs that are nearly trees, and for `frontier`: coolings with a price on each edge.
offering.py             How a plan reaches the run.
"""
