"""Ferrers diagrams and rank-metric codes on them (section III of the paper)."""
