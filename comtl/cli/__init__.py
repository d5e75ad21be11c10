"""The command line: a module for each command. Nothing heavy is imported at the start."""
