"""Files in, checked tables out: formats, encodings, headers, agency layouts and units."""
