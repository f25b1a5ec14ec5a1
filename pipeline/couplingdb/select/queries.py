"""Calls to the selection macros. No rule is stated here."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches

from couplingdb.errors import InputError
from couplingdb.select.duty import Duty, ListedDuty
from couplingdb.store.database import Database, Row, literal

_FIELDS = [field.name for field in fields(Duty)]
# The macros cast each field themselves. The tag takes a result back to its duty.
_TAG = {"no": "INT", "size": "VARCHAR", "chosen": ["BIGINT"]}
_SHAPE = json.dumps({"tag": _TAG} | dict.fromkeys(_FIELDS, "VARCHAR"))
# Duties in one query, which bounds its memory.
_BATCH = 10_000
# Of the sizes that fail, the one whose worst margin is best.
_NEAREST_FIRST = "margin DESC, mass_kg NULLS LAST, torque_nominal_nm, size"
IS_INSTALLED = "ltrim(lower(size), '0') = ltrim(lower(tag.size), '0')"


@dataclass(frozen=True)
class Explanation:
    """One size against one duty: its row as in `candidates`, even if it fails, and its checks."""

    coupling: Row
    checks: list[Row]


def candidates(database: Database, duty: Duty, *, lightest: bool = False) -> list[Row]:
    """Every size that fails no check or, with `lightest`, the first of each series."""
    where = " WHERE rank = 1" if lightest else ""
    return database.sql(f"FROM candidates({_arguments(duty)}){where}")


def checks(database: Database, duty: Duty) -> list[Row]:
    """One row for each size and check, failures too."""
    return database.sql(f"FROM checks({_arguments(duty)})")


def explain(database: Database, duty: Duty, series: str, size: str) -> Explanation:
    """Every check on one size, whatever its verdict."""
    duty = replace(duty, series=series, kind=None)
    coupling = pick(database.sql(_assessed(duty)), series, size)
    return explanations(database, duty, [coupling])[0]


def nearest_misses(database: Database, duty: Duty) -> list[Explanation]:
    """The failing size of each series that comes closest, the closest first."""
    misses = database.sql(
        f"""{_assessed(duty)} WHERE verdict = 'fail'
        QUALIFY row_number() OVER (PARTITION BY catalog, edition, series
                                   ORDER BY {_NEAREST_FIRST}) = 1
        ORDER BY {_NEAREST_FIRST}"""
    )
    return explanations(database, duty, misses)


def explanations(database: Database, duty: Duty, couplings: Sequence[Row]) -> list[Explanation]:
    by_size: dict[tuple[str, ...], list[Row]] = {}
    for check in checks(database, duty):
        by_size.setdefault(_key(check), []).append(check)
    return [Explanation(coupling, by_size[_key(coupling)]) for coupling in couplings]


def candidates_for(
    database: Database, duties: Sequence[ListedDuty], *, lightest: bool = False
) -> list[Row]:
    """`candidates` for a whole list at once, each row led by its tag."""
    found = numbered_candidates(database, duties, lightest)
    return [{"tag": duties[number].tag} | row for number, row in found]


def numbered_candidates(
    database: Database, duties: Sequence[ListedDuty], lightest: bool
) -> Iterator[tuple[int, Row]]:
    select = "SELECT tag.no, * EXCLUDE (tag) FROM"
    if not lightest:
        return for_each(database, duties, f"{select} _ranked($duties)")
    chosen = dict(for_each(database, duties, f"{select} _chosen($duties)"))
    return for_each(database, duties, f"{select} _described($duties)", chosen)


def nearest_miss_for(database: Database, duties: Sequence[ListedDuty]) -> dict[int, Row]:
    """The one closest size for each duty that nothing fits, by its place in `duties`."""
    query = f"""SELECT DISTINCT ON (duty_no) tag.no, series, size, governing_check, margin
        FROM _assessed($duties) ORDER BY duty_no, {_NEAREST_FIRST}"""
    return dict(for_each(database, duties, query))


def problems(database: Database, duties: Sequence[ListedDuty]) -> dict[int, str]:
    """Why the macros would refuse a duty, by its place in `duties`."""
    query = "SELECT tag.no, problem FROM _duties($duties) WHERE problem IS NOT NULL"
    return {number: row["problem"] for number, row in for_each(database, duties, query)}


def for_each(
    database: Database,
    duties: Sequence[ListedDuty],
    query: str,
    tags: dict[int, Row] | None = None,
) -> Iterator[tuple[int, Row]]:
    """The rows of a query on `$duties` that selects `tag.no`, each with its duty's place."""
    as_list = (
        f"(SELECT list(from_json(line, '{_SHAPE}')) FROM unnest(string_split($1, chr(10))) t(line))"
    )
    for start in range(0, len(duties), _BATCH):
        lines = (
            json.dumps(
                {"tag": {"no": number, "size": listed.size, **(tags or {}).get(number, {})}}
                | _given(listed.duty)
            )
            for number, listed in enumerate(duties[start : start + _BATCH], start)
        )
        for row in database.sql(query.replace("$duties", as_list), ["\n".join(lines)]):
            yield row.pop("no"), row


def _key(row: Row) -> tuple[str, ...]:
    return row["catalog"], row["edition"], row["series"], row["size"]


def pick(rows: Sequence[Row], series: str, size: str) -> Row:
    """The one row that a user means, who may differ in case, spaces and leading zeros."""
    in_series = [row for row in rows if _plain(row["series"]) == _plain(series)]
    if not in_series:
        known = ", ".join(sorted({row["series"] for row in rows}))
        raise InputError(f"no series {series}" + (f"; there are {known}" if known else " matches"))
    found = [row for row in in_series if row["size"] == size] or [
        row for row in in_series if _plain(row["size"]) == _plain(size)
    ]
    if not found:
        sizes = list(dict.fromkeys(row["size"] for row in in_series))
        near = get_close_matches(size, sizes, 5, 0.4)
        hint = f"the nearest are {' | '.join(near)}" if near else f"it has {' | '.join(sizes)}"
        raise InputError(f"{in_series[0]['series']} has no size {size}; {hint}")
    if len(found) > 1:
        places = " and ".join(f"{row['catalog']}/{row['edition']}" for row in found)
        raise InputError(f"{series} {size} is in {places}: name one with --catalog or --edition")
    return found[0]


def _plain(name: str) -> str:
    return "".join(name.casefold().split()).lstrip("0")


def _given(duty: Duty) -> dict[str, str]:
    """As text, so that a float keeps every digit and the macros get to refuse a NaN."""
    return {name: str(value) for name in _FIELDS if (value := getattr(duty, name)) is not None}


def _literals(duty: Duty) -> dict[str, str]:
    """Literals, since binding parameters would plan these long queries twice."""
    given = _given(duty)
    return {name: literal(given[name]) if name in given else "NULL" for name in _FIELDS}


def _arguments(duty: Duty) -> str:
    named = _literals(duty)
    positional = [named.pop("power_kw"), named.pop("speed_rpm")]
    return ", ".join([*positional, *(f"{name} := {value}" for name, value in named.items())])


def _assessed(duty: Duty) -> str:
    members = ", ".join(f"{name}: {value}" for name, value in _literals(duty).items())
    return f"SELECT * EXCLUDE (duty_no, size_no, tag) FROM _assessed([{{tag: NULL, {members}}}])"
