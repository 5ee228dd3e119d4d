"""Solvers for the heaviest set of items no two of which conflict, shared by the searches."""
