"""The local search of `repair`: simulated annealing over simplex pivots and ghost edges, compiled with Numba.

walk.py, trees.py       The state, and how it is set up.
violations.py               How far it is from connected.
moves.py, aims.py, pivot.py, shuffles.py    The moves.
driver.py               What the three kinds below share: the compiled code, the threads and the count of work.
cooling.py, restarts.py On small instances: coolings of everything, each from a fresh start.
neighbourhoods.py, tables.py, prices.py, epochs.py   On large ones: cooling one neighbourhood at a time, on several threads.
priced.py               On graphs that are nearly trees, and for `frontier`: coolings with a price on each edge.
offering.py             How a plan reaches the run.
"""
