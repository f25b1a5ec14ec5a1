"""Tables that run over several pages, joined into one."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from couplingdb.read.layout.block import Block
from couplingdb.read.layout.finder import Fragment, PageTables, closing_title, to_cells
from couplingdb.read.layout.stranded import under_stranded_header
from couplingdb.read.layout.text import TABLE_TITLE, Line, is_value
from couplingdb.read.model import Cell, Table

_CONTINUED = re.compile(
    r"\W*\b(continued|cont\.|cont['’]?d|continuation|fortsetzung|forts\.|suite|continua\w*)\W*",
    re.IGNORECASE,
)
_PAGE_NUMBER = re.compile(r"\W*(page|seite|p\.)?\W*[0-9]+(\W*(of|von|/)\W*[0-9]+)?\W*", re.I)
# The share of the page's height at top and bottom that running heads and feet keep to.
MARGIN = 0.08


@dataclass
class _Open:
    """A table that the next page may add to."""

    cells: list[Cell]
    caption: str
    first: Fragment
    last: Fragment

    @property
    def rows(self) -> int:
        return max(cell.row + cell.row_span for cell in self.cells)


def join_pages(pages: Iterable[PageTables]) -> list[Table]:
    """The tables of a document, given the pages that were read, in order."""
    tables: list[_Open] = []
    previous: PageTables | None = None
    current: _Open | None = None
    for page in pages:
        if previous and previous.number != page.number - 1:
            previous = current = None
        fragments = list(page.fragments)
        above = _own_text(page.before, page, previous)
        left_over = _own_text(previous.after, previous, page) if previous else []
        if previous and fragments and not above:
            fragments[0] = replace(fragments[0], caption="")  # At most a running head.
            stranded = current if current and _is_header_only(current) else None
            foot = [*stranded.first.lines, *left_over] if stranded else left_over
            if whole := under_stranded_header(foot, previous, fragments[0], page):
                if stranded:
                    whole = replace(whole, caption=tables.pop().caption)
                fragments[0], current = whole, None
        if current and not _has_title(left_over, current):
            above = _add_stray_rows(current, above, page.number)
            if fragments and _introduces_nothing(above, current):
                if _add(current, fragments[0]):
                    fragments.pop(0)
                elif _header(fragments[0]) == _header(current.first):
                    fragments[0] = replace(fragments[0], caption=current.caption)
        tables += [_Open(list(f.cells), f.caption, f, f) for f in fragments]
        if fragments and fragments[0].cells is page.fragments[0].cells and left_over:
            _carry_caption(tables[-len(fragments)], left_over, above)
        current = (tables[-1] if fragments else current) if page.fragments else None
        previous = page
    return [Table(tuple(table.cells), table.caption) for table in tables]


def may_run_on(page: PageTables) -> bool:
    """Whether the next page may hold more of this page's last table, or the table of a title."""
    text = [line for line in page.after if line.y < (1 - MARGIN) * page.height]
    low = bool(text) and text[-1].y > 0.6 * page.height
    return low or (bool(page.fragments) and len(text) <= 6)


def may_follow_on(page: PageTables) -> bool:
    """Whether the previous page may hold the start, or the title, of this page's first table."""
    text = [line for line in page.before if line.y > MARGIN * page.height]
    return bool(page.fragments) and len(text) <= 2


def _is_header_only(table: _Open) -> bool:
    return table.rows <= 4 and not any(
        line.figures > 1 and not line.labels for line in table.first.lines
    )


def _own_text(lines: Sequence[Line], page: PageTables, other: PageTables | None) -> list[Line]:
    """The lines that are not page numbers, running heads or running feet."""
    others = (*other.before, *other.after) if other else ()

    def is_running(line: Line) -> bool:
        in_margin = not MARGIN < line.y / page.height < 1 - MARGIN
        if len(line) == 1 and _PAGE_NUMBER.fullmatch(line.text):
            return True
        same = [o for o in others if abs(o.y - line.y) < line.size]
        if in_margin and any(_unnumbered(o) == _unnumbered(line) for o in same):
            return not line.is_record
        return not (page.typed or line.is_record) and line.y > (1 - MARGIN / 2) * page.height

    return [line for line in lines if not is_running(line)]


def _unnumbered(line: Line) -> list[str]:
    texts = (re.sub(r"(?i)\b(page|seite) [0-9]+", "", phrase.text) for phrase in line.phrases)
    return [text for text in texts if not _PAGE_NUMBER.fullmatch(text)]


def _has_title(lines: Sequence[Line], table: _Open) -> bool:
    """Whether the text under a table is more than its footnotes, such as the next one's title."""
    lines = [line for line in lines if not _CONTINUED.search(line.text)]
    own = set(table.caption.split())
    alike = len(own & {word for line in lines for word in line.text.split()}) > len(own) / 2
    larger = any(line.size > 1.1 * table.last.size for line in lines)
    return len(lines) > 8 or alike or larger or any(TABLE_TITLE.match(line.text) for line in lines)


def _introduces_nothing(lines: Sequence[Line], table: _Open) -> bool:
    caption = " ".join(table.caption.split())
    text = " ".join(line.text for line in lines)
    return bool(_CONTINUED.search(text)) or all(line.text in caption for line in lines)


def _add_stray_rows(table: _Open, lines: list[Line], page: int) -> list[Line]:
    """Take rows at the top of a page that are too few to be a table. Return the other lines."""
    columns = table.last.columns
    rows = list(takewhile(lambda line: line.figures >= max(2, len(columns) / 2), lines))
    for line in rows:
        places = list(range(len(line)))
        if len(line) != len(columns):
            places = [columns.at(phrase.x) for phrase in line.phrases]
        blocks = [Block(col, col, [p]) for col, p in zip(places, line.phrases, strict=True)]
        if len(set(places)) < len(line):
            # Kept whole, the row cannot be read wrongly or go missing unnoticed.
            blocks = [Block(0, len(columns) - 1, list(line.phrases))]
        table.cells += to_cells(blocks, page, table.rows)
    return lines[len(rows) :]


def _add(table: _Open, fragment: Fragment) -> bool:
    """Add the fragment's rows if it continues the table."""
    depth = fragment.header_rows
    places = _column_map(table, fragment)
    if places is None or (depth and _header(fragment) != _header(table.first)):
        return False
    offset = table.rows - depth
    rows = [
        replace(cell, row=cell.row + offset, col=places[cell.col])
        for cell in fragment.cells
        if cell.row >= depth
    ]
    body = [cell for cell in table.cells if cell.row >= table.first.header_rows]
    if _starts_again(body, rows) or not (depth or _same_kinds(body, rows)):
        return False
    table.cells += rows
    _stretch_merged(table, table.first.header_rows)
    if len(fragment.columns) == len(table.last.columns):
        table.last = fragment
    return True


def _header(fragment: Fragment) -> list[str]:
    cells = [cell for cell in fragment.cells if cell.row < fragment.header_rows]
    return sorted(char for cell in cells for char in cell.text if not char.isspace())


def _column_map(table: _Open, fragment: Fragment) -> list[int] | None:
    """The table's column for each of the fragment's, which may lack those that are empty."""
    known, own = table.last.columns, fragment.columns
    if len(own) == len(known):
        return list(range(len(own)))
    places = [known.at(own.middle(col)) for col in range(len(own))]
    inside = all(known.at(left) == known.at(right) for left, right in own.extents)
    return places if inside and len(set(places)) == len(own) > len(known) / 2 else None


def _starts_again(body: Sequence[Cell], rows: Sequence[Cell]) -> bool:
    """A table that lists the same sizes again is another table."""
    old = [cell.text for cell in body if cell.col == 0]
    new = [cell.text for cell in rows if cell.col == 0]
    distinct = len(set(old)) == len(old)
    return distinct and len(set(old) & set(new)) > len(set(new)) / 2


def _same_kinds(body: Sequence[Cell], rows: Sequence[Cell]) -> bool:
    def numeric(cells: Sequence[Cell]) -> dict[int, bool]:
        balance: dict[int, int] = {}
        for cell in cells:
            balance[cell.col] = balance.get(cell.col, 0) + (1 if is_value(cell.text) else -1)
        return {col: count > 0 for col, count in balance.items()}

    old, new = numeric(body), numeric(rows)
    return sum(old.get(col, kind) != kind for col, kind in new.items()) <= len(new) // 5


def _stretch_merged(table: _Open, depth: int) -> None:
    """A merged cell that is all there is in its column also covers the other pages' rows."""
    body = [cell for cell in table.cells if cell.row >= depth]
    for cell in body:
        if cell.row_span < 2:
            continue
        on_page = [c for c in body if c.location.page == cell.location.page]
        fills_page = all(cell.row <= c.row < cell.row + cell.row_span for c in on_page)
        end = cell.col + cell.col_span
        if fills_page and sum(c.col < end and cell.col < c.col + c.col_span for c in body) == 1:
            whole = replace(cell, row=depth, row_span=table.rows - depth)
            table.cells[table.cells.index(cell)] = whole
    table.cells.sort(key=lambda cell: (cell.row, cell.col))


def _carry_caption(table: _Open, left_over: Sequence[Line], above: Sequence[Line]) -> None:
    """A page break may fall between a title and its table, or inside the title."""
    if not above:
        table.caption = closing_title(left_over)
    elif len(above) <= 2 and abs(left_over[-1].size - above[0].size) < 0.1:
        split_title = "\n".join(line.text for line in above) == table.caption
        if split_title and left_over[-1].size > 1.1 * table.first.size:
            table.caption = f"{closing_title(left_over)}\n{table.caption}"
