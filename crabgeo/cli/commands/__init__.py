"""The commands: thin calls of the public functions."""
