"""What analyses share: how each declares its needs, limits, result, columns and curves."""
