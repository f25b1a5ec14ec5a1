"""Which couplings each row of a table describes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from couplingdb.extract.labels import without_footnotes
from couplingdb.extract.recipe import TableSpec
from couplingdb.read.model import Cell

# Series, size, and the cell that prints the size.
Size = tuple[str, str, Cell]


@dataclass(frozen=True)
class SizeColumns:
    sizes: list[int]
    variant: int | None = None


def sizes_by_row(
    rows: Iterable[Sequence[Cell]], columns: SizeColumns, spec: TableSpec, series: list[str]
) -> Iterator[list[Size] | None]:
    """None for a row that is not data. A subheading that names a series gives it the rows below."""
    skipped = set(map(size_text, spec.skip_sizes))
    cells: list[Cell] = []
    current = series
    for row in rows:
        if is_note(row, columns):
            current = series_named(" ".join(c.text for c in dict.fromkeys(row)), series) or current
            yield None
            continue
        own = [row[col] for col in columns.sizes if size_text(row[col].text).strip("-")]
        cells = own or (cells if spec.sub_rows else [])
        wanted = [cell for cell in cells if size_text(cell.text) not in skipped]
        variant = "" if columns.variant is None else size_text(row[columns.variant].text)
        found = (size for cell in wanted for size in _sizes(cell, variant, spec, current))
        yield list({size[:2]: size for size in found}.values()) if wanted or not cells else None


def is_note(row: Sequence[Cell], columns: SizeColumns) -> bool:
    """A subheading or remark: alone in its row, and either spanning it or made of words."""
    filled = {cell for cell in row if cell.text}
    if len(filled) != 1:
        return not filled
    cell = filled.pop()
    leads = cell is row[0] and bool(re.search(r"[^\W\d_][a-zà-ÿ]{2}", cell.text))
    return cell.col_span > len(columns.sizes) or leads


def size_text(text: str) -> str:
    text = re.sub("[*⁰¹²³⁴⁵⁶⁷⁸⁹]", "", re.sub("[®™]", " ", without_footnotes(text)))
    return " ".join(re.sub("[‐‑‒–—−]", "-", text).split())


def series_named(text: str, series: Iterable[str]) -> list[str]:
    """The series that a text names. `AB-HD` does not name AB, but `AB-40` and `AB40` do."""
    text, found = size_text(text), []
    for name in sorted(series, key=len, reverse=True):
        ends = r"(?![^\W\d_]|-(?-i:[A-Z]{1,3})\b|(?<=\d)\d)"
        pattern = rf"(?<![^\W_]){_spelled(name)}{ends}"
        text, count = re.subn(pattern, "|", text, flags=re.I if len(name) > 3 else re.NOFLAG)
        found += [name] * bool(count)
    return found


def _spelled(name: str) -> str:
    """A name's parts may be joined by a space, a hyphen or nothing."""
    return " ?-? ?".join(map(re.escape, re.split("[ -]+", size_text(name))))


def _sizes(cell: Cell, variant: str, spec: TableSpec, series: list[str]) -> Iterator[Size]:
    text = size_text(cell.text)
    for name in sorted(series, key=len, reverse=True):
        if re.fullmatch(_spelled(name), variant, re.I):
            series, variant = [name], ""
            break
    for name in sorted(series, key=len, reverse=True):
        if prefix := re.match(rf"{_spelled(name)}(?:[ ·•-]+|(?=\d)(?<!\d))", text, re.I):
            series, text = [name], text[prefix.end() :]
            break
    for size in text.split(spec.shared_by) if spec.shared_by else [text]:
        yield from ((name, f"{size.strip()} {variant}".strip(), cell) for name in series)
