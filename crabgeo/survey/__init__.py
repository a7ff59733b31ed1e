"""From tows to totals: stations, densities, strata, area-swept expansion and distribution."""
