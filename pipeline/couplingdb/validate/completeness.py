"""What must be there: each size in all of its series' tables, and the values selection needs."""

from collections.abc import Iterator

from couplingdb.extract.records import Coupling, Extraction, Finding, Observation
from couplingdb.validate.series import printed_cells

_RATING = "torque_nominal_nm"
_NEEDED_IF_USUAL = ("speed_max_rpm", "bore_max_mm")


def same_sizes(extraction: Extraction, couplings: list[Coupling]) -> Iterator[Finding]:
    """A table that lists no size at all is extraction's finding, and is left out here."""
    found = {name for coupling in couplings for name in coupling.listed_in}
    complete = [n for n, spec in extraction.recipe.tables.items() if not spec.some_sizes]
    for c in couplings:
        if missing := [name for name in complete if name in found and name not in c.listed_in]:
            message = f"this size is in {', '.join(c.listed_in)} but not in {', '.join(missing)}"
            source = next(iter(c.listed_in.values()))
            yield Finding(
                "error", "same_sizes", message, c.series, c.size, None, c.size, None, source
            )


def required(
    extraction: Extraction, couplings: list[Coupling], reported: list[Finding]
) -> Iterator[Finding]:
    """Every size needs a torque, and a speed and bore if most sizes of its series have one."""
    series = couplings[0].series
    errors = [f for f in reported if f.severity == "error"]
    answered = {f.source for f in errors if f.source}
    unlisted = {(f.series, f.size) for f in errors if f.check in ("same_sizes", "formula")}
    unread = any(f.size is None and f.check != "figure" for f in errors)
    for name in (_RATING, *_NEEDED_IF_USUAL):
        holes = [c for c in couplings if c.value(name) is None]
        if len(holes) == len(couplings):
            in_cells = all(_cells(extraction, c, name) for c in holes) and any(
                cell.source in answered or cell.status == "corrected"
                for c in holes
                for cell in _cells(extraction, c, name)
            )
            if name == _RATING and not unread and not in_cells:
                yield Finding("error", "required", f"no size has {name}", series, None, name)
        elif name == _RATING or 2 * len(holes) < len(couplings):
            for c in holes:
                cells = _cells(extraction, c, name)
                explained = any(o.source in answered or o.status == "corrected" for o in cells)
                if not explained and (c.series, c.size) not in unlisted and (cells or not unread):
                    yield _hole(extraction, c, name, cells)


def _cells(extraction: Extraction, coupling: Coupling, name: str) -> list[Observation]:
    """The printed cells without a value that keep `name` from having one."""
    cells = printed_cells(name, extraction.recipe.formulas(coupling.series))
    found = [coupling.observed[cell] for cell in cells if cell in coupling.observed]
    return [cell for cell in found if cell.value is None]


def _hole(extraction: Extraction, c: Coupling, name: str, cells: list[Observation]) -> Finding:
    if not cells:
        source = next(iter(c.listed_in.values()), None)
        message = f"no table gives {name} for this size"
        return Finding(
            "error" if name == _RATING else "warning", "required", message, c.series, c.size, name,
            source=source,
        )  # fmt: skip
    cell = cells[0]
    # A dash, or a blank that the recipe allows, is the vendor saying "not published".
    meant = bool(cell.text) or any(
        column == cell.column and spec.may_be_blank
        for table in extraction.recipe.tables.values()
        for _, column, spec in table.mapped()
    )
    state = f"prints `{cell.text}`" if cell.text else "is empty"
    return Finding(
        "warning" if meant and name != _RATING else "error", "required",
        f"the cell {state}, where other sizes of the series have {name}",
        c.series, c.size, cell.column, cell.text, None, cell.source,
    )  # fmt: skip
