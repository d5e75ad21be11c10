"""Effective return loss and the impedance profile. docs/erl.md gives the method."""
