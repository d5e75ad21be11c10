"""Decoding what is read, and writing safely."""
