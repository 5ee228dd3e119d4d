"""The search protocol, campaigns, the parallel runner and the store."""
