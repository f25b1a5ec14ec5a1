"""Which selections of an equipment list no longer hold under another edition."""

from collections.abc import Sequence
from dataclasses import replace

from couplingdb.select.display import check_sentence
from couplingdb.select.duty import ListedDuty
from couplingdb.select.queries import IS_INSTALLED, for_each, numbered_candidates
from couplingdb.store.database import Database, Row

COLUMNS = [
    "tag", "series", "size", "old_verdict", "new_verdict", "reason",
    "replacement_series", "replacement_size", "replacement_verdict", "replacement_warnings",
]  # fmt: skip


def compare_duties(
    database: Database,
    duties: Sequence[ListedDuty],
    catalog: str,
    old_edition: str,
    new_edition: str,
) -> list[Row]:
    """One row for each selection that the new edition withdraws, fails or no longer verifies.

    A selection is the installed size where the list names one, and otherwise the lightest
    candidate of each of the catalog's series under the old edition.
    """
    old, new = f"{catalog}/{old_edition}", f"{catalog}/{new_edition}"
    series = {
        row["series"].lower()
        for row in database.sql("SELECT series FROM selection_rules WHERE catalog = ?", [catalog])
    }
    ours = [
        replace(listed, duty=replace(listed.duty, catalog=catalog))
        for listed in duties
        if catalog.lower() in _names(listed.duty.catalog or catalog)
        and (not listed.size or _names(listed.duty.series or "") <= series)
    ]
    pinned = _pinned(ours, old)
    held = [(number, listed) for number, listed in enumerate(ours) if listed.size]
    for number, row in numbered_candidates(database, pinned, lightest=True):
        if not (listed := ours[number]).size:
            duty = replace(listed.duty, series=row["series"])
            held.append((number, ListedDuty(listed.tag, duty, row["size"])))
    held.sort(key=lambda entry: entry[0])
    selections = [listed for _, listed in held]
    before = _findings(database, _pinned(selections, old))
    after = _findings(database, _pinned(selections, new))
    offers = _offers(database, ours, new)

    rows = []
    for (number, listed), was, now in zip(held, before, after, strict=True):
        if reason := _reason(was, now, new_edition):
            named = (was or now or [{"series": listed.duty.series, "size": listed.size}])[0]
            offer = _replacement(offers.get(number, []), named)
            values = [listed.tag, named["series"], named["size"]]
            values += [was[0]["verdict"] if was else "not listed"]
            values += [now[0]["verdict"] if now else "withdrawn" if was else "not listed", reason]
            values += [offer.get(name) for name in ("series", "size", "verdict", "warnings")]
            rows.append(dict(zip(COLUMNS, values, strict=True)))
    return rows


def _names(names: str) -> set[str]:
    return {name.strip().lower() for name in names.split(",")}


def _pinned(duties: Sequence[ListedDuty], edition: str) -> list[ListedDuty]:
    return [replace(listed, duty=replace(listed.duty, edition=edition)) for listed in duties]


def _findings(database: Database, selections: Sequence[ListedDuty]) -> list[list[Row]]:
    """For each selection, its torque check and any that do not pass; none if it is not listed."""
    found: list[list[Row]] = [[] for _ in selections]
    query = f"""SELECT tag.no, * EXCLUDE (tag) FROM _reasons($duties)
        WHERE {IS_INSTALLED} AND (status IN ('fail', 'unverified') OR "check" = 'torque')"""
    for number, check in for_each(database, selections, query):
        found[number].append(check)
    return found


def _offers(database: Database, duties: Sequence[ListedDuty], edition: str) -> dict[int, list[Row]]:
    # The series of an installed coupling does not bind its replacement.
    free = [
        replace(listed, duty=replace(listed.duty, series=None)) if listed.size else listed
        for listed in _pinned(duties, edition)
    ]
    offers: dict[int, list[Row]] = {}
    for number, row in numbered_candidates(database, free, lightest=True):
        offers.setdefault(number, []).append(row)
    return offers


def _reason(was: list[Row], now: list[Row], edition: str) -> str:
    if not now:
        return f"not in edition {edition}" if was else "in neither edition"
    known = {check["missing"] for check in was}
    failed = [check for check in now if check["status"] == "fail"]
    doubted = [check for check in now if check["missing"] and check["missing"] not in known]
    return "; ".join(map(check_sentence, failed or doubted))


def _replacement(offers: list[Row], replaced: Row) -> Row:
    """A pass before an unverified size, then the same series, then the lightest."""
    others = [
        o for o in offers if (o["series"], o["size"]) != (replaced["series"], replaced["size"])
    ]
    return min(others, key=lambda o: (o["verdict"], o["series"] != replaced["series"]), default={})
