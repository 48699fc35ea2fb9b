"""Instances, plans and tables on disk, and the library of instances."""
