"""Sampling frames, and the strata that a boundary cuts from them."""
