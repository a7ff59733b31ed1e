"""The size-structured model of GMACS: its files, population, likelihood and reference points."""
