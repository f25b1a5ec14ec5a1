"""What changed between two editions, in fixed units."""

import math
from collections.abc import Iterator

from couplingdb.errors import InputError
from couplingdb.schema import quantities, tables
from couplingdb.store.database import Database, Row

# A new unit may bring new rounding. Up to this share, that alone is not a change.
_ROUNDING = 0.005
_LOWER_IS_WORSE = (
    "torque_",
    "power_",
    "speed_m",
    "bore_max",
    "axial_max",
    "angular_max",
    "radial_max",
)
_HIGHER_IS_WORSE = ("dbse_min", "bore_min", "service_factor", "temperature_factor")
_RULES = tables()["selection_rules"].columns.keys() - {
    "catalog",
    "edition",
    "series",
    "sizes",
    "source",
}

Key = tuple[str, str | None]


def diff(
    database: Database, catalog: str, old: str | None = None, new: str | None = None
) -> list[Row]:
    """What changed from `old` to `new`; by default, from the previous to the current edition."""
    old, new = editions_to_compare(database, catalog, old, new)
    return diff_editions(database, catalog, old, new) if old else []


def editions_to_compare(
    database: Database, catalog: str, old: str | None = None, new: str | None = None
) -> tuple[str | None, str]:
    """By default the current edition, and the one taken in before it if there is one."""
    rows = database.sql("FROM editions WHERE catalog = ? ORDER BY position", [catalog])
    if not rows:
        known = database.sql("SELECT DISTINCT catalog FROM editions ORDER BY 1")
        raise InputError(
            f"no catalog {catalog}. There are: {', '.join(r['catalog'] for r in known)}"
        )
    names = [row["edition"] for row in rows]
    for name in (old, new):
        if name is not None and name not in names:
            raise InputError(f"{catalog} has no edition {name}. It has: {', '.join(names)}")
    new = new or next(row["edition"] for row in rows if row["is_current"])
    earlier = names[: names.index(new)]
    return old or (earlier[-1] if earlier else None), new


def diff_editions(database: Database, catalog: str, old: str | None, new: str) -> list[Row]:
    """Reduced ratings and withdrawn sizes first. A change of the vendor's rules has no size."""
    before, after = _values(database, catalog, old), _values(database, catalog, new)
    precision = _precision(database, catalog, old), _precision(database, catalog, new)
    changes: list[Row] = []
    for key in before | after:
        if key in before and key in after:
            changes += _changed(key, before[key], after[key], *precision)
        elif key[1] is not None:
            changes.append(_row("added" if key in after else "withdrawn", key))
    order = {"withdrawn": 1, "changed": 2, "added": 3}
    return sorted(changes, key=lambda row: 0 if is_reduction(row) else order[row["change"]])


def is_reduction(change: Row) -> bool:
    """Whether a changed value allows less than it did, or is no longer published."""
    column, old, new = change["column"] or "", change["old"], change["new"]
    if column.startswith(_LOWER_IS_WORSE):
        return old is not None and (new is None or new < old)
    if column.startswith(_HIGHER_IS_WORSE):
        return old is not None and (new is None or new > old)
    return False


def _values(database: Database, catalog: str, edition: str | None) -> dict[Key, Row]:
    def rows(table: str) -> list[Row]:
        return database.sql(f"FROM {table} WHERE catalog = ? AND edition = ?", [catalog, edition])

    values: dict[Key, Row] = {
        (row["series"], None): {name: value for name, value in row.items() if name in _RULES}
        for row in rows("selection_rules")
    }
    for row in rows("temperature_factors"):
        values[row["series"], None][f"temperature_factor_{row['up_to_c']:g}_c"] = row["factor"]
    for row in rows("coupling_history"):
        values[row["series"], row["size"]] = {name: row[name] for name in ["kind", *quantities()]}
    return values


def _precision(database: Database, catalog: str, edition: str | None) -> dict[object, Row]:
    rows = database.sql(
        'SELECT series, size, "column", resolution, value / nullif(number, 0) AS scale '
        "FROM observation_history WHERE catalog = ? AND edition = ? AND used",
        [catalog, edition],
    )
    return {(row["series"], row["size"], row["column"]): row for row in rows}


def _changed(
    key: Key,
    before: Row,
    after: Row,
    printed_before: dict[object, Row],
    printed_after: dict[object, Row],
) -> Iterator[Row]:
    for column in before | after:
        old, new = before.get(column), after.get(column)
        printed = printed_before.get((*key, column)), printed_after.get((*key, column))
        if old != new and not _only_rounded(old, new, *printed):
            yield _row("changed", key, column, old, new)


def _only_rounded(old: object, new: object, before: Row | None, after: Row | None) -> bool:
    if not (isinstance(old, float) and isinstance(new, float) and before and after):
        return False
    # A derived value has no printed unit, but its resolution moves with those of its inputs.
    mark = "scale" if before["scale"] and after["scale"] else "resolution"
    if not before[mark] or not after[mark] or math.isclose(before[mark], after[mark], rel_tol=1e-6):
        return False
    rounding = max(before["resolution"], after["resolution"]) / 2
    return bool(abs(new - old) <= min(rounding, _ROUNDING * abs(old)))


def _row(
    change: str, key: Key, column: str | None = None, old: object = None, new: object = None
) -> Row:
    return {
        "change": change,
        "series": key[0],
        "size": key[1],
        "column": column,
        "old": old,
        "new": new,
    }
