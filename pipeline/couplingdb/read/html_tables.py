"""HTML tables, with their merged cells and the line of each cell."""

from dataclasses import dataclass, field, replace
from html.parser import HTMLParser

from couplingdb.read.files import check_cell_count
from couplingdb.read.markup import lowered, raised, without_latex
from couplingdb.read.model import Cell, Document, Location, Passage, Table
from couplingdb.read.rows import caption, row_passages, split_tables

_BLOCKS = {"p", "div", "br", "li", "caption", "title", "h1", "h2", "h3", "h4", "h5", "h6"}
_MAX_SPAN = 1000


def read_html(name: str, text: str) -> Document:
    parser = _Parser(name)
    parser.feed(text)
    parser.close()
    while parser.open_tables:
        parser.handle_endtag("table")
    parser.end_block()
    return Document(name, tuple(parser.tables), tuple(parser.passages))


@dataclass
class _OpenTable:
    rows: list[list[Cell]] = field(default_factory=list)
    covered: set[tuple[int, int]] = field(default_factory=set)
    in_cell: bool = False


class _Parser(HTMLParser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.tables: list[Table] = []
        self.passages: list[Passage] = []
        self.open_tables: list[_OpenTable] = []
        self.lines_above: list[str] = []
        self.text = ""
        self.inside = ""
        self.cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("sup", "sub", "script", "style"):
            self.inside = tag
        elif tag in _BLOCKS:
            self.break_line()
        elif tag == "table":
            self.end_block()
            self.open_tables.append(_OpenTable())
        elif tag in ("tr", "td", "th") and self.open_tables:
            self.end_block()
            table = self.open_tables[-1]
            if tag == "tr" or not table.rows:
                table.rows.append([])
            if tag != "tr":
                self.start_cell(table, dict(attrs))

    def handle_endtag(self, tag: str) -> None:
        if tag == self.inside:
            self.inside = ""
        elif tag in _BLOCKS:
            self.break_line()
        elif tag in ("td", "th", "table"):
            self.end_block()
            if tag == "table" and self.open_tables:
                self.end_table(self.open_tables.pop().rows)

    def handle_data(self, data: str) -> None:
        data = data.replace("\n", " ")
        if self.inside == "sup":
            self.text += raised(data)
        elif self.inside == "sub":
            self.text += lowered(data)
        elif not self.inside:
            self.text += data

    def break_line(self) -> None:
        if self.open_tables and self.open_tables[-1].in_cell:
            self.text += "\n"
        else:
            self.end_block()

    def start_cell(self, table: _OpenTable, attrs: dict[str, str | None]) -> None:
        row = len(table.rows) - 1
        col = table.rows[-1][-1].col if table.rows[-1] else 0
        while (row, col) in table.covered:
            col += 1
        rows, cols = _span(attrs.get("rowspan")), _span(attrs.get("colspan"))
        self.cells += rows * cols
        check_cell_count(self.name, self.cells)
        table.covered |= {
            (row + down, col + right) for down in range(rows) for right in range(cols)
        }
        table.rows[-1].append(Cell(row, col, "", Location(self.getpos()[0], col + 1), rows, cols))
        table.in_cell = True

    def end_block(self) -> None:
        """The text so far goes to the open cell, or else it is running text."""
        text, self.text = without_latex(self.text), ""
        if self.open_tables and self.open_tables[-1].in_cell:
            row = self.open_tables[-1].rows[-1]
            row[-1] = replace(row[-1], text=text)
            self.open_tables[-1].in_cell = False
        elif text:
            self.lines_above.append(text)
            self.passages.append(Passage(text, Location(self.getpos()[0])))

    def end_table(self, rows: list[list[Cell]]) -> None:
        above = caption(self.lines_above)
        for table in split_tables(rows):
            self.tables.append(replace(table, caption=f"{above}\n{table.caption}".strip()))
        self.passages += row_passages(rows)
        self.lines_above = []


def _span(attribute: str | None) -> int:
    digits = (attribute or "").strip()
    return min(max(int(digits[:6]), 1), _MAX_SPAN) if digits.isdecimal() else 1
