"""Methods that find a plan quickly. Each offers its plans to a run, whose checker has the last word."""
