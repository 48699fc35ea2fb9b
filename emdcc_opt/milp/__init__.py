"""The Pyomo models and the loop that solves them. Only this package imports Pyomo."""
