"""Downloads of public data. Nothing else in crabgeo uses the internet."""
