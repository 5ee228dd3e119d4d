"""Subspace codes as unions of parts that are never listed unless asked (sections IV and V of the paper)."""
