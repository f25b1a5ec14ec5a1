"""A PDF page's own text, and whether the page may need recognising. Every page pays for this."""

import re
from dataclasses import dataclass

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from couplingdb.read.pdf.characters import page_text

# A stamp, a footer or a heading has fewer characters than this.
LITTLE_TEXT = 500
# The outlines of a few words have more segments than this; rules and boxes are not counted.
MANY_SEGMENTS = 2_000
SAMPLED = 12
_UNMAPPED = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ue000-\uf8ff\ufffd]")


@dataclass(frozen=True)
class Layer:
    text: str
    # Why the text cannot stand for the page, as the end of a sentence.
    fault: str | None = None
    # The text is sound, but a picture or outlines beside it may hold more.
    partial: bool = False


def text_layer(page: pdfium.PdfPage, number: int) -> Layer:
    textpage = page.get_textpage()
    text = page_text(textpage).strip()
    if not text:
        return Layer("", "has no text layer" if raw.FPDFPage_CountObjects(page) else None)
    count = textpage.count_chars()
    sample = range(0, count, count // SAMPLED + 1)
    unmapped = sum(raw.FPDFText_HasUnicodeMapError(textpage, index) == 1 for index in sample)
    if max(unmapped / len(sample), len(_UNMAPPED.findall(text)) / len(text)) > 0.4:
        return Layer(text, "has a text layer that maps to no characters")
    printers = filter(None, (raw.FPDFText_GetTextObject(textpage, index) for index in sample))
    modes = [raw.FPDFTextObj_GetTextRenderMode(printer) for printer in printers]
    if modes.count(raw.FPDF_TEXTRENDERMODE_INVISIBLE) > len(modes) / 2:
        return Layer(text, "has only hidden text, which another program may have misread")
    return Layer(text, partial=len(text) < LITTLE_TEXT and _has_pictures(page))


def _has_pictures(page: pdfium.PdfPage) -> bool:
    segments = pixels = 0
    for item in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_PATH]):
        if item.type == raw.FPDF_PAGEOBJ_IMAGE:
            width, height = item.get_px_size()
            pixels += width * height
        elif (count := raw.FPDFPath_CountSegments(item)) > 8:
            segments += count
        if pixels > 100_000 or segments > MANY_SEGMENTS:
            return True
    return False
