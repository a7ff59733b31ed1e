"""The spatial model's mathematics: arrays in, arrays out, and nothing of stocks or maps.

Density at a station in a year is Tweedie, with ln mean = level + a(station)·(ω + ε). The level
walks from year to year, ω is the same in all years, and ε is AR(1). `laplace` integrates these
random effects out, `search` estimates the seven `parameters`, and `prediction` gives densities.
"""
