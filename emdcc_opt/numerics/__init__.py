"""Exact masses, exact fits and the rule for ties; and the pieces of a graph. Each is written once, here.

rational.py   which fraction a float stands for
fits.py       whether some supplies and some demands have the same sum
masses.py     both sides' masses as integers, as given or scaled
ties.py       which rule for ties applies, which plans rest on a fit, and what a proof then assumes
graphs.py     reachability and spanning trees; bit_graphs.py has the same on sets that are bits
"""
