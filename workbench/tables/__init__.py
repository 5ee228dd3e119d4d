"""Known values: those we cite, and the bounds we compute."""
