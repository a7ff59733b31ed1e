"""Bycatch in the groundfish and crab fisheries: where it fell, what died, what may be shown."""
