"""The mathematics: arrays in, arrays out. Frequencies are in GHz and lengths in mm."""
