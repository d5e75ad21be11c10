"""The command line's plumbing, and its commands. Nothing heavy is imported at the start."""
