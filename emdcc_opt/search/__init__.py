"""Branch and bound over the transport LP, compiled with Numba. README.md here explains nodes, arrays and rules."""
