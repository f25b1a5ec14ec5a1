"""The shortest recipe lines that make extraction find exactly the intended table and columns."""

from collections.abc import Iterator
from itertools import product

from couplingdb.draft.claims import Claim
from couplingdb.draft.series import Listing
from couplingdb.draft.vocabulary import has, ideas_in
from couplingdb.extract.columns import columns_for
from couplingdb.extract.grid import Grid
from couplingdb.extract.labels import readings, squash, without_footnotes
from couplingdb.extract.locate import tables_for
from couplingdb.extract.recipe import ColumnSpec, TableSpec
from couplingdb.units import fixed_unit

# A label this short, such as `Max.`, tells a reader little without its group.
_TERSE = 4


def headers_for(grid: Grid, col: int) -> Iterator[str]:
    """Ways to name a column, the plainest first: without its unit, then with it."""
    for reading in readings(grid.paths[col]):
        labels = [_tidy(label) for label in reading.labels]
        ways = [" > ".join(labels[-depth:]) for depth in range(1, len(labels) + 1)]
        if len(ways) > 1 and len(squash(labels[-1])) <= _TERSE and labels[-1][1:2].islower():
            ways[:2] = ways[1], ways[0]
        yield from ways
        if len(labels) > 1:
            yield " ".join(labels)


def header_of(grid: Grid, col: int) -> str:
    """The plainest header that names this column and no other, or as few others as can be."""
    headers = [header for header in headers_for(grid, col) if col in grid.headed(header)]
    return min(headers, key=lambda header: len(grid.headed(header)), default="")


def column_spec(claims: list[Claim], name: str) -> ColumnSpec | None:
    first = claims[0]
    listing, fixed = first.column.listing, fixed_unit(name) or ""
    grid = listing.sheet.grid
    wanted = {c.column.col: c.unit and c.unit.factor_to(fixed) for c in claims}
    texts = [text for claim in claims for text in claim.column.texts]
    settled = first.column.settled_texts
    # Catalogs often print one angle for all sizes, in a merged cell that has lost its borders.
    merged = name == "angular_max_deg" and len(settled) > 3 and sum(map(bool, settled)) == 1
    base = ColumnSpec(
        header=[""],
        pick=first.pick,
        among=first.among,
        decimal=first.column.decimal,
        merged=merged,
        may_be_blank=not merged and not all(texts),
    )

    def finds(spec: ColumnSpec) -> dict[int, float | None]:
        found = columns_for(grid, name, spec).items()
        return {col: unit.factor_to(fixed) if unit else None for col, unit in found}

    units = dict.fromkeys([None, first.unit and first.unit.printed.strip("[]()")])
    for unit in units:
        plain = base.model_copy(update={"unit": unit})
        headers = []
        for col in wanted:
            for header in headers_for(grid, col):
                found = finds(plain.model_copy(update={"header": [header]}))
                # What is left of `HP at 100 rpm (steel)` without its unit names nothing.
                telling = unit or fixed != "kW/rpm" or has(ideas_in((header,)), "power|rating")
                if telling and col in found and found.items() <= wanted.items():
                    headers.append(header)
                    break
        spec = plain.model_copy(update={"header": list(dict.fromkeys(headers))})
        if finds(spec) == wanted:
            return spec
    # Under an icon, or under the same header as another: count from a column that has its own.
    for anchor, unit in product(reversed(range(first.column.col)), units):
        place = {"after": header_of(grid, anchor), "steps": first.column.col - anchor}
        spec = base.model_copy(update={"header": [], "unit": unit, **place})
        if (spec.after or anchor in listing.columns.sizes) and finds(spec) == wanted:
            return spec
    return None


def located(spec: TableSpec, listings: list[Listing], grids: list[Grid]) -> TableSpec:
    """With what it takes to tell these tables from the document's others."""
    wanted = [listing.sheet.grid.number for listing in listings]

    def finds(update: dict[str, object]) -> list[int]:
        return [grid.number for grid in tables_for(grids, spec.model_copy(update=update), [])]

    lines = [[*reversed(one.sheet.grid.caption.split("\n")), *one.sheet.titles] for one in listings]
    captions = [
        next((text for text in map(_tidy, own) if _narrows(finds({"caption": [text]}), wanted)), "")
        for own in lines
    ]
    updates: list[dict[str, object]] = [{}, {"caption": list(dict.fromkeys(captions))}]
    for update in updates[: 1 + all(captions)]:
        if finds(update) == wanted:
            return spec.model_copy(update=update)
    alike = finds({})
    places = [alike.index(number) + 1 for number in wanted if number in alike]
    return spec.model_copy(update={"occurrence": places})


def _narrows(found: list[int], wanted: list[int]) -> bool:
    return bool(found) and set(found) <= set(wanted)


def _tidy(label: str) -> str:
    """Without footnote marks, and without the two signs that mean something in a recipe."""
    text = without_footnotes(label).replace("*", " ").replace(" > ", " ").replace("\ufffd", " ")
    return " ".join(text.split())
