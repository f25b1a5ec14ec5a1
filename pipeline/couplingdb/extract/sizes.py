"""Which couplings each row of a table describes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from couplingdb.extract.labels import without_footnotes
from couplingdb.extract.recipe import TableSpec
from couplingdb.read.model import Cell

_SIZE_WITH_NAME = re.compile(r"[A-Z -]+\d[\w .,-]{0,12}")
# Series, size, and the cell that prints the size.
Size = tuple[str, str, Cell]


@dataclass(frozen=True)
class SizeColumns:
    sizes: list[int]
    variant: int | None = None


def sizes_by_row(
    rows: Sequence[Sequence[Cell]], columns: SizeColumns, spec: TableSpec, series: list[str]
) -> Iterator[list[Size] | None]:
    """None for a row that is not data. A subheading that names a series gives it the rows below."""
    skipped = set(map(size_text, spec.skip_sizes))
    data = [row for row in rows if not is_note(row, columns)]
    own = [[row[c] for c in columns.sizes if size_text(row[c].text).strip("-")] for row in data]
    size_cells = iter(_spread(own, data) if spec.sub_rows else own)
    current = series
    for row in rows:
        if is_note(row, columns):
            current = series_named(" ".join(c.text for c in dict.fromkeys(row)), series) or current
            yield None
            continue
        cells = next(size_cells)
        wanted = [cell for cell in cells if size_text(cell.text) not in skipped]
        variant = "" if columns.variant is None else size_text(row[columns.variant].text)
        found = (size for cell in wanted for size in _sizes(cell, variant, spec, current))
        yield list({size[:2]: size for size in found}.values()) if wanted or not cells else None


def _spread(own: list[list[Cell]], rows: list[Sequence[Cell]]) -> list[list[Cell]]:
    """Each size over its sub-rows. It stands in the first or last of them, or in the middle: then
    it has as many after it as before it, or else none of them is given a size."""
    on_a_line_of_its_own = any(
        own[at] and not own[at - 1]
        and not any(a.text and b.text for a, b in zip(rows[at - 1], rows[at], strict=True))
        for at in range(1, len(rows))
    )  # fmt: skip
    spread: list[list[Cell]] = []
    if own and own[0] and not on_a_line_of_its_own:
        for cells in own:
            spread.append(cells or spread[-1])
        return spread
    places = [at for at, cells in enumerate(own) if cells]
    # Evenly spaced down to the last row, they stand in the last if the rows' labels repeat so.
    if places and own[-1] and places == list(range(places[0], len(own), step := places[0] + 1)):
        texts = ([cell.text for cell in column] for column in zip(*rows, strict=True))
        labelled = any(t == t[:step] * len(places) and len({*t} - {""}) == step for t in texts)
        return [own[at] for at in places for _ in range(step)] if labelled else own
    for at in places:
        if at < len(spread):
            return own
        spread += [own[at]] * (2 * (at - len(spread)) + 1)
    return spread if len(spread) == len(own) else own


def is_note(row: Sequence[Cell], columns: SizeColumns) -> bool:
    """A subheading or remark: alone in its row, and either spanning it or made of words."""
    filled = {cell for cell in row if cell.text}
    if len(filled) != 1:
        return not filled
    cell = filled.pop()
    in_words = bool(re.match(r"\W*[^\W\d_]{3}.*[a-zà-ÿ ]", cell.text, re.S))
    return cell.col_span > len(columns.sizes) or (
        in_words and not _SIZE_WITH_NAME.fullmatch(cell.text)
    )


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
