"""The mathematics: numpy only, no I/O. Frequencies are in GHz and lengths in mm."""
