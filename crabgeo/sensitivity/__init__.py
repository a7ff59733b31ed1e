"""What if the line were here? The chain from strata to OFL, over many boundaries."""
