"""Recognised sizes and units that may have been misread. No check on the values would notice."""

import re
from collections.abc import Iterator

from couplingdb.extract.columns import Layout
from couplingdb.extract.grid import Grid
from couplingdb.extract.records import DOUBTFUL_BELOW, Finding
from couplingdb.extract.sizes import Size
from couplingdb.read.model import Cell


def doubtful_headers(grid: Grid, layout: Layout, series: list[str]) -> Iterator[Finding]:
    for binding in layout.bindings:
        cells = [cell for cell in dict.fromkeys(r[binding.col] for r in grid.header) if cell.text]
        # The first of several is a group, a label or an icon, unless it holds a multiplier.
        if len(cells) > 1 and not re.search("10|1E", cells[0].text):
            del cells[0]
        for cell in filter(_is_doubtful, cells if binding.name else []):
            for name in [binding.series] if binding.series else series:
                yield _finding(grid, cell, "its unit and multiplier", name, None, binding.name)


def doubtful_sizes(grid: Grid, sizes: list[Size]) -> Iterator[Finding]:
    for series, size, cell in sizes:
        if _is_doubtful(cell):
            yield _finding(grid, cell, "this size", series, size, None)


def _is_doubtful(cell: Cell) -> bool:
    return cell.confidence is not None and cell.confidence < DOUBTFUL_BELOW


def _finding(
    grid: Grid, cell: Cell, what: str, series: str, size: str | None, column: str | None
) -> Finding:
    text = " ".join(cell.text.split())
    message = (
        f"`{text}` was recognised from an image with confidence {cell.confidence:.2f}. "
        f"Compare {what} with the page."
    )
    source = grid.source(cell)
    return Finding("warning", "doubtful_reading", message, series, size, column, text, None, source)
