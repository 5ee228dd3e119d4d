"""The sources of groups, a file for each. `sources` lists them."""
