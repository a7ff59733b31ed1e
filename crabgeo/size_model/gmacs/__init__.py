"""The files of a GMACS run, read into typed settings."""
