"""Retained catch and bycatch: where it fell, what died, and what may be shown."""
