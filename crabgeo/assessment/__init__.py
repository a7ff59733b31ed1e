"""The one chain, from a scenario to its result, and the tables that are views of it."""
