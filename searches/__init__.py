"""The searches that come with the workbench. They register through entry points, like any other."""
