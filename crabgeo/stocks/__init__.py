"""The stock file: what a stock is, as data."""
