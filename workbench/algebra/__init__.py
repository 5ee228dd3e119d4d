"""Finite fields, matrices over them, and subspaces (section II of the paper)."""
