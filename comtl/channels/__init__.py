"""From a matrix to its lanes, with their aggressors and what stands on each side of them."""
