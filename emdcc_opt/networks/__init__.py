"""How two networks of minima differ. docs/contrast.md defines the figures and the verdict.

graph.py       The transitions of one side, and rewiring.py shuffles them.
network.py     One side with its masses, and its altered copies.
comparison.py  Two sides, with the EMD between them and the minima that match.
lost.py        The share of transitions that are lost.
stretch.py     How far the EMD pulls neighbours apart.
unmatched.py   The population that cannot be matched, as a proved interval.
direction.py   The figures in one direction, with their controls.
verdict.py     The rule.
changes.py     The lists of minima and transitions.
resampling.py  For samples: error bars, and a test of whether two runs come from one system.
convergence.py For samples: the halves and beginnings of one run, and frames to restart from.
study.py       All of these for one pair of landscapes, and reading.py makes that pair.
findings.py    What `contrast` returns, and sheets.py and surface_sheets.py make tables of it for people.
matrices.py    The same for more than two landscapes.
"""
