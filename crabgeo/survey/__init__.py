"""From tows to densities to area-swept totals."""
