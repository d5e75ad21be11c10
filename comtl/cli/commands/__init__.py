"""A module for each command: flags in, one typed request out. None imports numpy."""
