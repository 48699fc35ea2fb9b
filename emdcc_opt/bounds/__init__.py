"""Bounds past the transport LP's, for instances too large to prove. docs/bounds.md has the proofs.

program.py      A sparse relaxation: near pairs have a flow and an edge, and all far ones are lumped together.
exits.py, separators.py, cycles.py   Three kinds of cut.
cutting.py      Add cuts until the LP's bound stops rising.
partition.py, regions.py    Split that LP into regions, and solve each with whole edges.
engine.py       The order of all that.
commodities/    For cc where the sides nearly coincide: a relaxation that follows each surplus.
images/         For ccc with a least flow: a relaxation with a column for each image.
tree.py         Branch and bound over either of those.
bridges.py      For `frontier`: the fewest edges with which a plan can cost no more than the EMD.
"""
