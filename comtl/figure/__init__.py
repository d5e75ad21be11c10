"""What an analysis declares: its needs, limits, columns and curves."""
