"""Vendor catalogs of shaft couplings as one validated, versioned DuckDB database.

The names below are the public Python API. Each is imported on first use, so that a query does
not pay for the PDF reader or the validation libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from couplingdb.curation import (
        Extracted,
        Published,
        Refreshed,
        build,
        extract_document,
        init_workspace,
        refresh,
        use_edition,
    )
    from couplingdb.errors import CouplingdbError, InputError, ValidationError
    from couplingdb.published import open_database
    from couplingdb.read import read_document
    from couplingdb.store.database import Database
    from couplingdb.store.diff import diff

_MODULES = {
    "errors": ["CouplingdbError", "InputError", "ValidationError"],
    "curation": [
        "Extracted", "Published", "Refreshed", "build", "extract_document", "init_workspace",
        "refresh", "use_edition",
    ],
    "published": ["open_database"],
    "read": ["read_document"],
    "store.database": ["Database"],
    "store.diff": ["diff"],
}  # fmt: skip

__all__ = [
    "CouplingdbError", "Database", "Extracted", "InputError", "Published", "Refreshed",
    "ValidationError", "build", "diff", "extract_document", "init_workspace", "open_database",
    "read_document", "refresh", "use_edition",
]  # fmt: skip


def __getattr__(name: str) -> object:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"couplingdb.{module}"), name)
    raise AttributeError(f"module 'couplingdb' has no attribute {name!r}")
