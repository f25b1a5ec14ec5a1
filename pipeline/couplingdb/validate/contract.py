"""The pandera schema of `couplings`, made from schemas/: types, ranges and keys."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import pandas as pd
import pandera.pandas as pa

from couplingdb.extract.records import Coupling, Extraction
from couplingdb.schema import Column, quantities, tables

# The store adds these, from the workspace and not from the document.
_NOT_EXTRACTED = {"catalog", "vendor", "edition"}
_DTYPES = {"text": str, "number": float}


@dataclass(frozen=True)
class Breach:
    check: str
    coupling: Coupling
    column: str | None
    message: str


@cache
def couplings_schema() -> pa.DataFrameSchema:
    table = tables()["couplings"]
    return pa.DataFrameSchema(
        {name: _column(c) for name, c in table.columns.items() if name not in _NOT_EXTRACTED},
        unique=[name for name in table.key if name not in _NOT_EXTRACTED],
        report_duplicates="exclude_first",
        strict=True,
    )


def _column(column: Column) -> pa.Column:
    checks = [pa.Check.isin(column.allowed)] if column.allowed else []
    if column.min is not None:
        checks.append(pa.Check.in_range(column.min, column.max))
    return pa.Column(
        _DTYPES[column.type], checks, nullable=not column.required, required=column.required
    )


def breaches(extraction: Extraction) -> Iterator[Breach]:
    """Every value that the contract does not allow."""
    couplings, recipe = extraction.couplings, extraction.recipe
    if not couplings:
        return
    published = {name for coupling in couplings for name in coupling.observed}
    frame = pd.DataFrame(
        {
            "series": [c.series for c in couplings],
            "size": [c.size for c in couplings],
            "kind": [recipe.series[c.series].kind or recipe.kind for c in couplings],
        }
        | {
            name: pd.array([c.value(name) for c in couplings], dtype=float)
            for name in quantities()
            if name in published
        }
    )
    try:
        couplings_schema().validate(frame, lazy=True, inplace=True)
    except pa.errors.SchemaErrors as errors:
        cases = errors.failure_cases[["index", "column", "check"]].itertuples(index=False)
        yield from {
            (row, breach.column): breach
            for row, name, check in cases
            for breach in [_breach(couplings[0 if pd.isna(row) else int(row)], name, check)]
        }.values()


def _breach(coupling: Coupling, name: str, failed: str) -> Breach:
    if "uniqueness" in failed:
        return Breach("key", coupling, None, "this size occurs twice in its series")
    if not failed.startswith("in_range"):
        return Breach("type", coupling, name, f"{name} fails its contract: {failed}")
    column = quantities()[name]
    limits = f"{column.min:,.10g} to {column.max:,.10g} {column.unit}"
    return Breach("range", coupling, name, f"{name} must lie within {limits}")
