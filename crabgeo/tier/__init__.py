"""From a biomass series to a catch limit. Everything here works on plain tables."""
