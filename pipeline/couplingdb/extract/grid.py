"""A table as a recipe reads it: turned so that sizes run down, its header repaired."""

from dataclasses import dataclass, replace

from couplingdb.extract.labels import Reading, fold, readings, says
from couplingdb.extract.recipe import HeaderRepair, TableSpec
from couplingdb.extract.records import Source
from couplingdb.read.headers import header_depth, header_paths, transposed
from couplingdb.read.model import Cell, Table


@dataclass(frozen=True)
class Grid:
    number: int
    caption: str
    header: list[list[Cell]]
    paths: list[tuple[str, ...]]
    body: list[list[Cell]]
    repairs: list[tuple[Cell, HeaderRepair]]

    def heading(self, col: int) -> str:
        return " > ".join(" ".join(text.split()) for text in self.paths[col])

    def source(self, cell: Cell) -> Source:
        return Source(cell.location, self.caption or None, self.number, cell.row, cell.col)

    def saying(self, headers: list[str], exact_case: bool = False) -> dict[int, list[Reading]]:
        """The columns whose header is one of `headers`, with the readings under which it is."""
        found = {
            col: [r for r in readings(path) if any(says(r, h, exact_case) for h in headers)]
            for col, path in enumerate(self.paths)
        }
        return {col: matching for col, matching in found.items() if matching}


def grid_of(table: Table, number: int, spec: TableSpec | None = None) -> Grid:
    if spec and spec.sizes_in == "columns":
        table = transposed(table)
    depth = header_depth(table)
    header = [list(row) for row in table.grid[:depth]]
    repairs = [
        (cell, repair)
        for repair in (spec.repairs if spec else [])
        for cell in _mend(header, repair)
    ]
    printed = [[cell.text for cell in row] for row in table.grid[:depth]]
    body = [row for row in table.grid[depth:] if [cell.text for cell in row] not in printed]
    return Grid(number, table.caption, header, header_paths(header), body, repairs)


def _mend(header: list[list[Cell]], repair: HeaderRepair) -> list[Cell]:
    """Rewrites a damaged header cell and the blank ones after it; gives the damaged cells."""
    damaged = []
    for level, row in enumerate(header):
        for col, cell in enumerate(row):
            above = "".join(fold(upper[col].text) for upper in header[:level])
            following = row[col + 1 : col + len(repair.read_as)]
            if (
                cell.text
                and says(Reading((cell.text,)), repair.printed)
                and above.endswith(fold(repair.under or ""))
                and len(following) == len(repair.read_as) - 1
                and all(other is cell or not other.text for other in following)
            ):
                damaged.append(cell)
                for place, text in enumerate(repair.read_as, col):
                    row[place] = replace(cell, col=place, col_span=1, text=text)
    return damaged
