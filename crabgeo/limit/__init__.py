"""From a stock and the files given to its status, OFL and ABC."""
