"""Text files: tab-separated, Markdown, CSV, HTML and space-aligned tables, also mixed."""

import re
from pathlib import Path

from couplingdb.errors import InputError
from couplingdb.read.delimited import delimited_rows
from couplingdb.read.files import check_cell_count, decode
from couplingdb.read.html_tables import read_html
from couplingdb.read.markup import plain
from couplingdb.read.model import Document
from couplingdb.read.rows import row_passages, split_tables


def text_lines(path: Path) -> list[str]:
    text = decode(path)
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    check_cell_count(path, max(map(text.count, "\t;|,\n")))
    return text.split("\n")


def read_text(path: Path) -> Document:
    lines = text_lines(path)
    has_html = any(re.search(r"<table\b", line, re.I) for line in lines)
    html = read_html(path.name, "\n".join(lines)) if has_html else None
    if html and html.tables and re.match(r"\s*<", "".join(lines[:50])):
        return html
    rows = delimited_rows(lines, plain)
    tables = [*split_tables(rows), *(html.tables if html else ())]
    taken = {cell.location.line for table in tables for cell in table.cells}
    rest = ["" if number in taken else line for number, line in enumerate(lines, 1)]
    # The finder is slow to load. Converters also leave double spaces around LaTeX.
    if sum("  " in line.strip() and line.count("$") < 2 for line in rest) > 2:
        from couplingdb.read.aligned import find_aligned_tables

        tables += find_aligned_tables(rest)
    tables.sort(key=lambda table: table.cells[0].location.line or 0)
    return Document(path.name, tuple(tables), tuple(row_passages(rows)))
