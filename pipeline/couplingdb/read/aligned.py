"""Tables whose columns are lined up with spaces, as `pdftotext -layout` writes them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from couplingdb.read.layout import Page, Word, find_tables, join_pages
from couplingdb.read.model import Cell, Location, Table

# The text is laid out as if printed in a fixed-width font of these measures.
WIDTH, SIZE, PITCH = 6.0, 10.0, 12.0
LONG_PAGE, LONGEST_PAGE = 150, 400
_COLUMN_GAP = re.compile(" {2,}")
_RULE = re.compile(r"[-=_+─═ ]*[-=_─═]{3}[-=_+─═ ]*")
# A converter may set an exponent on a line of its own, over the hole that it leaves in its unit.
_EXPONENT = re.compile(r"^(-?[1-9])\n(.*?(?:m|in|10))(?: +(?=[])/])|$)", re.MULTILINE)
_RAISED = str.maketrans("-123456789", "⁻¹²³⁴⁵⁶⁷⁸⁹")


def find_aligned_tables(lines: Sequence[str]) -> list[Table]:
    """Line n is `lines[n - 1]`. A form feed starts a page."""
    starts, pages = [], []
    for number, (start, text) in enumerate(_pages(lines), 1):
        starts.append(start)
        if any(map(_has_columns, text)):
            pages.append(find_tables(_page(number, text)))
        else:  # Its last lines may be the title of a table on the next page.
            pages.append(find_tables(_page(number, text[-6:])))
    return [
        replace(table, cells=tuple(_located(cell, starts) for cell in table.cells))
        for table in join_pages(pages)
    ]


def _has_columns(line: str) -> bool:
    """Whether wide gaps part a line into more than an item's number and its sentence."""
    parts = _COLUMN_GAP.split(line.strip())
    return len(parts) > 1 and sum(part.count(" ") < 4 for part in parts) > 1


def _pages(lines: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
    """The first line's number and the lines. Long pages are cut, since cost grows with length."""
    start, page = 1, list[str]()
    for number, line in enumerate(lines, 1):
        if len(page) >= LONGEST_PAGE or (len(page) >= LONG_PAGE and not page[-1].strip()):
            yield start, page
            start, page = number, []
        first, *others = line.split("\f")
        page.append(first)
        for other in others:
            yield start, page
            start, page = number, [other]
    yield start, page


def _page(number: int, lines: Sequence[str]) -> Page:
    words, rules = [], []
    for index, line in enumerate(lines):
        top = index * PITCH
        is_rule = _RULE.fullmatch(line)
        for match in re.finditer(r"[^ \t]+", line.replace("−", "-").expandtabs()):
            left, right = match.start() * WIDTH, match.end() * WIDTH
            if is_rule:
                rules.append((left, top + SIZE / 2, right, top + SIZE / 2))
            else:
                words.append(Word(match[0], left, top, right, top + SIZE, WIDTH))
    return Page(number, max(map(len, lines)) * WIDTH, len(lines) * PITCH, words, rules, typed=True)


def _located(cell: Cell, starts: Sequence[int]) -> Cell:
    page, box = cell.location.page, cell.location.box
    assert page and box
    line = starts[page - 1] + round(box[1] / PITCH)
    text = _EXPONENT.sub(lambda found: found[2] + found[1].translate(_RAISED), cell.text)
    return replace(cell, text=text, location=Location(line=line, column=1 + round(box[0] / WIDTH)))
