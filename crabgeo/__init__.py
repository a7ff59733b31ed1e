"""From a boundary to an overfishing limit: survey and bycatch analysis of Bering Sea king crab.

The public interface is the names in ``__init__.pyi``. Each is imported when first used, so that a
command loads only what it needs. The modules behind them are private.
"""

import lazy_loader

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
