"""The command line and its commands. Nothing heavy is imported until a command runs."""
