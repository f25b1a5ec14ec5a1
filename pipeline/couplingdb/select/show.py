"""One coupling, with the source of each value."""

from dataclasses import dataclass

from couplingdb.errors import InputError
from couplingdb.plaintext import figure
from couplingdb.select.display import unit_in
from couplingdb.select.queries import pick
from couplingdb.store.database import Database, Row, literal


@dataclass(frozen=True)
class Coupling:
    # Its row of `couplings`.
    row: Row
    # Each value with its unit, printed text, status and source.
    values: list[Row]
    warnings: str | None
    # Its row of `couplings_at`: the figures at the DBSE asked for, or else at its own.
    built: Row


def show(
    database: Database,
    series: str,
    size: str,
    *,
    dbse_mm: float | None = None,
    catalog: str | None = None,
    edition: str | None = None,
    every_cell: bool = False,
) -> Coupling:
    """`every_cell` adds the printed cells that give no value, such as lettered dimensions."""
    pin = "NULL" if edition is None else literal(edition)
    sizes = database.sql(f"FROM couplings_at(NULL, pinned_edition := {pin})")
    if catalog is not None:
        known = ", ".join(sorted({row["catalog"] for row in sizes}))
        if not (sizes := [row for row in sizes if row["catalog"].lower() == catalog.lower()]):
            raise InputError(f"no catalog {catalog}; there are {known}")
    built = pick(sizes, series, size)
    if edition and not f"/{built['catalog']}/{built['edition']}".lower().endswith(
        f"/{edition.lower()}"
    ):
        raise InputError(f"{built['series']} {built['size']} is not in edition {edition}")
    this = _is(built)
    (row,) = database.sql(f"SELECT * EXCLUDE (size_no) FROM _sizes() WHERE {this}")
    if dbse_mm is not None:
        at_dbse = f"couplings_at({literal(dbse_mm)}, pinned_edition := {pin})"
        (built,) = database.sql(f"FROM {at_dbse} WHERE {this}") or _cannot_be_built(row)
    warnings = row.pop("warnings")
    values = values_of(database, row, every_cell)
    order = {name: place for place, name in enumerate(row)}
    values.sort(key=lambda value: order.get(value["column"], len(order) + (not value["column"])))
    return Coupling(row, values, warnings, built)


def values_of(database: Database, coupling: Row, every_cell: bool = False) -> list[Row]:
    return database.sql(
        f"""SELECT "column", value, value_unit AS unit, text AS printed, unit AS printed_unit,
            status, note, recognised, confidence, confirmed_by, header, caption, document, location
        FROM observation_history WHERE {_is(coupling)} AND ({every_cell} OR used)"""
    )


def _is(coupling: Row) -> str:
    names = ("catalog", "edition", "series", "size")
    return " AND ".join(f"{name} = {literal(coupling[name])}" for name in names)


def _cannot_be_built(row: Row) -> list[Row]:
    name = f"{row['series']} {row['size']}"
    if row["dbse_basis_mm"] is None:
        raise InputError(f"{name}: the catalog ties its figures to no DBSE, so give none")
    raise InputError(f"{name} needs a DBSE of at least {figure(row['dbse_min_mm'])} mm")


def computed_values(coupling: Coupling) -> list[Row]:
    """The figures at the coupling's DBSE, in the shape of its `values`."""
    blank = dict.fromkeys(coupling.values[0]) if coupling.values else {}
    note = f"at a DBSE of {figure(coupling.built['dbse_mm'])} mm"
    return [
        blank | {"column": name, "value": value, "unit": unit, "status": "computed", "note": note}
        for name, value in coupling.built.items()
        if (unit := unit_in(name)) and value is not None
    ]


def provenance(value: Row) -> str:
    """How a value came about, where it was not simply read."""
    how = {"read": "", "derived": f"= {value['note']}"}.get(
        value["status"], f"{value['status']}: {value['note']}"
    )
    if value["recognised"]:
        sure = "" if value["confidence"] is None else f", confidence {value['confidence']:.2f}"
        how = f"{how}; recognised by OCR{sure}".removeprefix("; ")
    return how
