"""All the work at one node but its LP. Numba compiles it, and it also runs as plain Python.

It shares no code with `search`, so that each can vouch for the other.
"""
