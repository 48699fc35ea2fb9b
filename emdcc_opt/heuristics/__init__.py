"""The greedy, the PTAS, and repair of the LP plan."""
