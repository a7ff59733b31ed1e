"""An assessment or a boundary study as a folder: one HTML page, with its tables and pictures."""
