"""From a matrix to its lanes."""
