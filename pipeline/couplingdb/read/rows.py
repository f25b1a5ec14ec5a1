"""Find the tables among the rows of a sheet or the lines of a text."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from couplingdb.read.headers import is_data
from couplingdb.read.model import Cell, Document, Passage, Table

_CAPTION_LINES = 4
_CAPTION_LENGTH = 160
_PAGE_BREAK_LINES = 12


@dataclass(frozen=True)
class Sheet:
    """Every row, blank ones too. A merged cell stands once, in its first row."""

    name: str
    rows: list[list[Cell]]


@dataclass
class _Block:
    caption: str
    rows: list[list[Cell]] = field(default_factory=list)
    has_data: bool = False


def document_from_sheets(name: str, sheets: Sequence[Sheet]) -> Document:
    tables = [table for sheet in sheets for table in split_tables(sheet.rows, sheet.name)]
    passages = [passage for sheet in sheets for passage in row_passages(sheet.rows)]
    return Document(name, tuple(tables), tuple(passages))


def row_passages(rows: Iterable[list[Cell]]) -> list[Passage]:
    return [
        Passage(text, replace(row[0].location, column=None))
        for row in rows
        if (text := " ".join(cell.text for cell in row if cell.text))
    ]


def split_tables(rows: Iterable[list[Cell]], title: str = "") -> list[Table]:
    """A row with one cell is running text. Blank rows and running text end a table only if a
    new header follows, so a table survives empty rows and page breaks."""
    blocks: list[_Block] = []
    text: list[list[Cell]] = []
    interrupted = False
    for row in rows:
        filled = [cell for cell in row if cell.text]
        block = blocks[-1] if blocks else None
        if not filled:
            interrupted = True
        elif _is_text(row, filled, None if text else block):
            text.append(row)
        else:
            if block and text and not interrupted and _is_subheading(text, block, row):
                block.rows += text
            elif not block or not _continues(block, row, interrupted, len(text)):
                block = _Block(caption([line.text for line in row_passages(text)]) or title)
                blocks.append(block)
            block.rows.append(row)
            block.has_data |= is_data(row)
            text, interrupted = [], False
    return [_table(block) for block in blocks if len(block.rows) > 1]


def caption(lines: Sequence[str]) -> str:
    """The last few lines above a table, back to the nearest sentence, formula or list item."""
    kept: list[str] = []
    for line in reversed(lines[-_CAPTION_LINES:]):
        is_sentence = (line.endswith(".") and line.count(" ") > 4) or " = " in line
        if is_sentence or len(line) > _CAPTION_LENGTH or line.startswith(("- ", "• ")):
            break
        kept.insert(0, line.lstrip("# "))
    return "\n".join(kept)


def _is_text(row: list[Cell], filled: list[Cell], table_above: _Block | None) -> bool:
    """A lone cell, unless it looks like the table's row above; or a line such as `Date: | 2024`."""
    first = filled[0]
    if len(filled) > 1:
        return len(filled) == 2 and first.text.endswith(":")
    if not table_above or not table_above.has_data:
        return not table_above or first.col == 0
    above = next((cell.text for cell in table_above.rows[-1] if cell.col == first.col), "")
    return len(row) == 1 or re.sub(r"\d+", "9", above) != re.sub(r"\d+", "9", first.text)


def _is_subheading(text: list[list[Cell]], block: _Block, below: list[Cell]) -> bool:
    """One line of words between a table's rows, with more of its data right under it."""
    in_words = any(re.search("[A-Za-z][a-z]{2}", c.text) or c.col_span > 1 for c in text[0])
    as_wide = abs(_end(below) - max(map(_end, block.rows[-2:]))) <= 1
    return len(text) == 1 and in_words and as_wide and is_data(below)


def _continues(block: _Block, row: list[Cell], after_blank: bool, text_lines: int) -> bool:
    if text_lines:
        as_wide = abs(_end(row) - _end(block.rows[-1])) <= 1 and len(row) == len(block.rows[-1])
        return as_wide and block.has_data and is_data(row) and text_lines <= _PAGE_BREAK_LINES
    return not (after_blank and block.has_data) or is_data(row)


def _end(row: list[Cell]) -> int:
    return max(cell.col for cell in row if cell.text)


def _table(block: _Block) -> Table:
    """Renumbered without the blank rows and columns."""
    rows = {row[0].row: number for number, row in enumerate(block.rows)}
    filled = sorted({cell.col for row in block.rows for cell in row if cell.text})
    cols = {col: number for number, col in enumerate(filled)}
    cells = [
        Cell(
            rows[cell.row],
            cols[cell.col],
            cell.text,
            cell.location,
            len(rows.keys() & range(cell.row, cell.row + cell.row_span)),
            len(cols.keys() & range(cell.col, cell.col + cell.col_span)),
            number=cell.number,
        )
        for row in block.rows
        for cell in row
        if cell.col in cols
    ]
    return Table(tuple(cells), block.caption)
