"""The report's protein experiment: landscapes of the BLN bead model. docs/studies/bln.md describes it."""
