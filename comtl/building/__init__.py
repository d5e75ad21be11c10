"""Networks in, a network or a model out: lines, packages, host paths, cascades and fits."""
