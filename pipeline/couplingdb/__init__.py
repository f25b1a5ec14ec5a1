"""Vendor catalogs of shaft couplings as one validated, versioned DuckDB database.

The public names are listed in __init__.pyi. Each is imported on first use, so that a query does
not pay for the PDF reader or the validation libraries.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
