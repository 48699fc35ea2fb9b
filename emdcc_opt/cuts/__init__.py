"""Where to look for violated cuts. `bounds` and `milp` each write what is found here as rows of their own programs."""
