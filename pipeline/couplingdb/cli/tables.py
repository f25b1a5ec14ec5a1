"""The `tables` command."""

from pathlib import Path
from typing import Annotated, Any

import typer

from couplingdb.cli.findings import plural
from couplingdb.cli.options import FileArgument, Format, FormatOption
from couplingdb.cli.output import print_json, print_rows, print_table, progress, say, wrap
from couplingdb.errors import InputError
from couplingdb.read.model import Cell, ReadOptions, Table

_CSV_COLUMNS = ["table", "caption", "page", "line", "row", "col", "row_span", "col_span", "text"]


def tables(
    file: FileArgument,
    debug: Annotated[
        bool, typer.Option("--debug", help="Draw what was found on each page, as PNG files.")
    ] = False,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where --debug puts its pictures.")
    ] = Path("tables-debug"),
    format: FormatOption = Format.table,
) -> None:
    """Show the tables found in a file."""
    from couplingdb.read import read_document

    with progress() as bar:
        document = read_document(file, ReadOptions(progress=bar))
    found = document.tables
    if format is Format.json:
        print_json(
            [
                {"page": t.page, "caption": t.caption, "cells": list(map(_cell, t.cells))}
                for t in found
            ]
        )
    elif format is Format.csv:
        rows = [
            _cell(cell) | {"table": number, "caption": table.caption}
            for number, table in enumerate(found, 1)
            for cell in table.cells
        ]
        print_rows(rows, format, _CSV_COLUMNS)
    else:
        for number, table in enumerate(found, 1):
            _print(number, table)
    for warning in document.warnings:
        say(wrap(f"warning: {warning}"))
    say(f"{plural(len(found), 'table')} found.")
    if debug:
        from couplingdb.read.pictures import draw_tables

        if any(table.page is None for table in found):
            raise InputError(f"{file}: --debug draws pages, so it needs a PDF or an image")
        for picture in draw_tables(file, found, out):
            say(f"Drew {picture}")


def _cell(cell: Cell) -> dict[str, Any]:
    place = cell.location
    return {
        "row": cell.row,
        "col": cell.col,
        "row_span": cell.row_span,
        "col_span": cell.col_span,
        "text": cell.text,
        "page": place.page,
        "box": place.box and [round(edge, 1) for edge in place.box],
        "sheet": place.sheet,
        "line": place.line,
        "column": place.column,
        "confidence": cell.confidence,
    }


def _print(number: int, table: Table) -> None:
    from couplingdb.read.headers import header_depth, header_paths

    depth = header_depth(table)
    place = table.cells[0].location
    where = f"page {place.page}" if place.page else str(place).partition(", column")[0]
    print(wrap(f"Table {number}, {where}: {' / '.join(table.caption.splitlines())}".rstrip(": ")))
    body = [
        [cell.text if (cell.row, cell.col) == (row, col) else "^" if cell.col == col else "<"
         for col, cell in enumerate(cells)]
        for row, cells in enumerate(table.grid[depth:], depth)
    ]  # fmt: skip
    print_table(["\n".join(path) for path in header_paths(table.grid[:depth])], body)
    print()
