"""A question, its settings and its run; and the clock, signals and memory that can end a run."""
