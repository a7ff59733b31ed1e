"""Where the crab are: their distribution, surfaces, and the spatial model."""
