"""Opening a PDF, and the geometry of its pages."""

from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from couplingdb.errors import InputError
from couplingdb.read.limits import MAX_PAGES

_CAUSES = {
    raw.FPDF_ERR_PASSWORD: "the PDF is encrypted; save a copy without the password",
    raw.FPDF_ERR_SECURITY: "the PDF is encrypted with an unsupported method",
    raw.FPDF_ERR_SUCCESS: "the PDF has no pages",
}


@contextmanager
def open_pdf(path: Path) -> Iterator[pdfium.PdfDocument]:
    try:
        document = pdfium.PdfDocument(path)
    except pdfium.PdfiumError as error:
        cause = _CAUSES.get(error.err_code, "the PDF is truncated or damaged")
        raise InputError(f"{path.name}: {cause}") from None
    except OSError:
        raise InputError(f"{path.name}: the file cannot be opened") from None
    with closing(document):
        if len(document) > MAX_PAGES:
            raise InputError(f"{path.name}: {len(document):,} pages; the limit is {MAX_PAGES:,}")
        yield document


@contextmanager
def open_page(document: pdfium.PdfDocument, number: int, name: str) -> Iterator[pdfium.PdfPage]:
    """Load a page, counted from 1, and release its memory afterwards."""
    try:
        with closing(document[number - 1]) as page:
            yield page
    except pdfium.PdfiumError:
        raise InputError(f"{name}, page {number}: the page is missing or damaged") from None


def display_matrix(page: pdfium.PdfPage) -> pdfium.PdfMatrix:
    """From the PDF's own coordinates to points from the top left of the page as displayed."""
    left, bottom, right, top = page.get_bbox()
    return pdfium.PdfMatrix(
        *{
            0: (1, 0, 0, -1, -left, top),
            90: (0, 1, 1, 0, -bottom, -left),
            180: (-1, 0, 0, 1, right, -bottom),
            270: (0, -1, -1, 0, top, right),
        }[page.get_rotation()]
    )


def page_objects(page: pdfium.PdfPage, kind: int) -> Iterator[tuple[Any, pdfium.PdfMatrix]]:
    """The raw objects of one kind, in forms too, each with its matrix to the displayed page."""
    own = raw.FS_MATRIX()

    def walk(items: Iterable[Any], outer: pdfium.PdfMatrix) -> Iterator[tuple[Any, Any]]:
        for item in items:
            found = raw.FPDFPageObj_GetType(item)
            if found not in (kind, raw.FPDF_PAGEOBJ_FORM):
                continue
            raw.FPDFPageObj_GetMatrix(item, own)
            matrix = pdfium.PdfMatrix.from_raw(own).multiply(outer)
            if found == kind:
                yield item, matrix
            else:
                count = raw.FPDFFormObj_CountObjects(item)
                yield from walk([raw.FPDFFormObj_GetObject(item, i) for i in range(count)], matrix)

    count = raw.FPDFPage_CountObjects(page)
    return walk((raw.FPDFPage_GetObject(page, i) for i in range(count)), display_matrix(page))
