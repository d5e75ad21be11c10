"""From what the user names to channel sets: finding the files, and sorting them into sets."""
