"""Our own branch and cut, on the model as it stands. docs/formulation.md has its rules, and when each applies."""
