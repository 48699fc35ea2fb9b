"""Branch and bound over the transport LP, compiled with Numba.

A node forbids some pairs and forces others. Forced pairs count toward M and toward images, whether or not
they carry flow. No constraint logic is shared with `milp`, so that their agreement is evidence.
"""
