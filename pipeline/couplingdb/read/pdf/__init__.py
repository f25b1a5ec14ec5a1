"""Reads the tables of a PDF's text layer."""

from pathlib import Path

from couplingdb.read.model import Document, ReadOptions


def read_pdf(path: Path, options: ReadOptions) -> Document:
    # Imported here so that `render` can be used without loading the table finder.
    from couplingdb.read.pdf.reader import read_pages

    return read_pages(path, options)
