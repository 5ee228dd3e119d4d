"""Checks codes, whoever made them. It imports no construction."""
