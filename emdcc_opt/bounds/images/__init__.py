"""Branch, cut and price for ccc, with a column for each image that a supply can have. docs/bounds.md has the proof.

master.py       The LP over the images found so far, and the bound that its dual prices prove.
pricing.py      The search for a supply's most profitable images.
cliques.py      Cuts: of neighbouring supplies whose images lie apart, at most one ships.
engine.py       The rounds at one node of the tree.
"""
