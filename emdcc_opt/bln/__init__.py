"""The report's protein experiment: landscapes of the BLN bead model. docs/bln.md describes it."""
