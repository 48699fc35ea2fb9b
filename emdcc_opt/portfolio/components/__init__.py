"""The components. Each loads its algorithm only when it first gets a turn, since imports take time."""
