"""A bound for cc that follows each supply's surplus as a commodity of its own. docs/bounds.md has the proof.

network.py      The LP's plan as a base of heavy flows, and the surpluses and deficits that it leaves.
program.py, rows.py    The linear program: its columns, and the rows that it always has.
connectivity.py Its cuts.
pdhg.py, solver.py    A first-order method for that program, and the bound that its dual prices prove.
engine.py       The rounds at one node of the tree, for one M.
sweep.py        Bounds for every M, from one warm program.
"""
