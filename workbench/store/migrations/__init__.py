"""Reads what earlier releases stored as if this one had. That is done in memory, and the files stay as they are."""
