"""Orbit packing under large groups, from one representative of each orbit. No list of all subspaces is made."""
