"""A module for each command: channels in, a result out."""
