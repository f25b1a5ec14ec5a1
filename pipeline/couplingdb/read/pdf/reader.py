"""The page loop: cheap text for every page, tables for the pages that may hold wanted ones."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pypdfium2 as pdfium

from couplingdb.errors import InputError
from couplingdb.read.layout import join_pages, may_follow_on, may_run_on
from couplingdb.read.limits import MAX_CELLS
from couplingdb.read.model import Cell, Document, Location, Passage, ReadOptions, Table
from couplingdb.read.pdf.characters import page_text
from couplingdb.read.pdf.file import open_pdf
from couplingdb.read.pdf.page import View, page_views
from couplingdb.read.pdf.workers import Job, T, map_pages


def read_pages(path: Path, options: ReadOptions) -> Document:
    with open_pdf(path) as document:
        numbers = range(1, len(document) + 1)
    texts = dict(sorted(_each_page(_text_layer, path, numbers, "Reading pages", options)))
    warnings = _without_text(
        path, [number for number, text in texts.items() if text is None], texts
    )
    readable = {number: text for number, text in texts.items() if text}
    views = _find_tables(path, readable, options)
    passages = tuple(Passage(text or "", Location(page=number)) for number, text in texts.items())
    return Document(path.name, tuple(_joined(views)), passages, warnings)


def _text_layer(page: pdfium.PdfPage, number: int) -> str | None:
    """The page's text, or None if something is printed on it but no text."""
    text = page_text(page).strip()
    return text or (None if pdfium.raw.FPDFPage_CountObjects(page) else "")


def _without_text(path: Path, numbers: list[int], texts: dict[int, str | None]) -> tuple[str, ...]:
    """The one place that deals with pages that have no text layer."""
    if not any(texts.values()):
        cause = "no page has a text layer" if numbers else "every page is empty"
        raise InputError(f"{path.name}: {cause}")
    return tuple(f"page {number} has no text layer and was not read" for number in numbers)


def _each_page(
    job: Job[T], path: Path, numbers: Sequence[int], task: str, options: ReadOptions
) -> Iterator[tuple[int, T]]:
    for done, result in enumerate(map_pages(job, path, numbers), 1):
        if options.progress:
            options.progress(task, done, len(numbers))
        yield result


def _find_tables(path: Path, texts: dict[int, str], options: ReadOptions) -> dict[int, list[View]]:
    wanted = {n for n, text in texts.items() if options.wanted is None or options.wanted(text)}
    views: dict[int, list[View]] = {}
    cells = 0
    waiting = wanted
    while waiting:
        for number, found in _each_page(
            page_views, path, sorted(waiting), "Finding tables", options
        ):
            views[number] = found
            cells += sum(len(f.cells) for view in found for f in view.tables.fragments)
            if cells > MAX_CELLS:
                raise InputError(f"{path.name}: more than the limit of {MAX_CELLS:,} table cells")
        near = {other for number in waiting for other in _neighbours(number, views, wanted)}
        waiting = (near & texts.keys()) - views.keys()
    return views


def _neighbours(number: int, views: dict[int, list[View]], wanted: set[int]) -> Iterator[int]:
    """The pages next to this one that a wanted table may reach onto."""
    if not views[number]:
        return
    page = views[number][0].tables

    def is_joined_to(other: int) -> bool:
        if not views.get(other) or len(page.fragments) != 1:
            return False
        pair = sorted([page, views[other][0].tables], key=lambda tables: tables.number)
        return len(join_pages(pair)) < sum(len(tables.fragments) for tables in pair)

    # A title on a wanted page may have its table start on this one.
    after_title = number - 1 in wanted and len(page.fragments) == 1 and may_follow_on(page)
    if may_run_on(page) and (number in wanted or after_title or is_joined_to(number - 1)):
        yield number + 1
    if may_follow_on(page) and (number in wanted or is_joined_to(number + 1)):
        yield number - 1


def _joined(views: dict[int, list[View]]) -> list[Table]:
    """Join each direction's tables across pages, and give boxes as the pages are displayed."""
    tables = []
    for turns in range(4):
        pages = {n: view for n in sorted(views) for view in views[n] if view.turns == turns}
        for table in join_pages(view.tables for view in pages.values()):
            tables.append(replace(table, cells=tuple(_displayed(c, pages) for c in table.cells)))
    return sorted(tables, key=lambda table: table.page or 0)


def _displayed(cell: Cell, views: dict[int, View]) -> Cell:
    page, box = cell.location.page, cell.location.box
    assert page and box
    left, top, right, bottom = (round(edge, 1) for edge in views[page].displayed(box))
    return replace(cell, location=Location(page=page, box=(left, top, right, bottom)))
