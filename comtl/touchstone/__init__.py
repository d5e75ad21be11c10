"""Touchstone text to a matrix and back; the only place that imports scikit-rf."""
