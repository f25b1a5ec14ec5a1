"""Files -> tables of located cells. Knows nothing about couplings."""

from pathlib import Path

from couplingdb.read.files import Format, sniff
from couplingdb.read.model import Document, ReadOptions


def read_document(file: Path | str, options: ReadOptions | None = None) -> Document:
    """Read a PDF, image, workbook, HTML, CSV or text file; its content tells which."""
    path = Path(file)
    format = sniff(path)
    if format is Format.PDF:
        from couplingdb.read.pdf import read_pdf

        return read_pdf(path, options or ReadOptions())
    if format is Format.IMAGE:
        from couplingdb.read.ocr import read_image

        return read_image(path, options or ReadOptions())
    if format is Format.WORKBOOK:
        from couplingdb.read.rows import document_from_sheets
        from couplingdb.read.workbook import read_workbook

        return document_from_sheets(path.name, read_workbook(path))
    from couplingdb.read.text import read_text

    return read_text(path)
