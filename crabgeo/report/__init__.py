"""An assessment as a folder: one HTML page, with its tables, maps and figures beside it."""
