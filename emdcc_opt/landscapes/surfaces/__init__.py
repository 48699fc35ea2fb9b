"""Landscapes from samples, free-energy grids and Markov models. docs/surfaces.md has the methods.

Each becomes a fine landscape, with a vertex for each of some frames, for each cell, or for each state. basins.py merges it.
"""
