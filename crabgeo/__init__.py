"""From a boundary to an overfishing limit: survey and bycatch analysis of Bering Sea king crab.

Start with one of these. `help` on each explains its arguments and the columns that come back.

- `estimate_survey`: area-swept abundance and biomass, from survey tables.
- `estimate_ofl`: status, OFL and ABC.
- `study_boundaries`: what other boundaries would do to them.
- `assess_stock`, then `write_report`: a whole assessment, as a page with maps and tables.

Everything public is a name in ``crabgeo`` itself. The modules behind those names are private.

Examples
--------
>>> import crabgeo
>>> crabgeo.estimate_ofl("pibkc")[["tier", "ofl_t", "sets_limit"]].round(2)
  tier  ofl_t  sets_limit
0   4c   0.12       False
1    5   1.16        True
"""

import lazy_loader

__version__ = "0.2.0"
# The names are those of __init__.pyi. Each is imported when first used, so commands start quickly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
