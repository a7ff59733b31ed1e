"""Downloads of public data. Nothing else in crabgeo leaves the machine."""
