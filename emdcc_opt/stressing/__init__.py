"""Search for the small instance on which a heuristic does worst."""
