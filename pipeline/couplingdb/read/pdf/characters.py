"""A page's characters, as runs of one size on one baseline."""

import ctypes
import math
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from couplingdb.read.layout.page import turn_box
from couplingdb.read.pdf.file import display_matrix, page_objects

UNMAPPED = "\ufffd"
# Text outside these sizes, in points, is in no table.
SMALLEST, LARGEST = 0.5, 200
_PLAIN = str.maketrans(
    {
        # PDFium reports a hyphen at the end of a line as U+0002 or U+FFFE.
        **dict.fromkeys("\u2010\u2011\u2012\u2212\ufe63\uff0d\u00ad\x02\ufffe", "-"),
        **dict.fromkeys("\u00a0\u2002\u2003\u2005\u2006\u2007\u2008\u2009\u200a\u202f", " "),
        **dict.fromkeys("\u200b\u200c\u200d\u2060\ufeff\r", ""),
        **{chr(code): unicodedata.normalize("NFKC", chr(code)) for code in range(0xFB00, 0xFB07)},
        # Word processors leave the Symbol font's characters in the private use area.
        **dict(
            zip(
                "\uf020\uf02d\uf044\uf0a3\uf0b0\uf0b1\uf0b3\uf0b4\uf0b7\uf0c6\uf0d7",
                " -Δ≤°±≥×•Ø·",
                strict=True,
            )
        ),
    }
)


@dataclass(slots=True)
class Run:
    """Characters with no space between them, on the page turned so that they are upright."""

    text: str
    left: float
    right: float
    baseline: float
    size: float
    turns: int
    # The PDF's text object that printed its last character.
    source: int
    space: float | None = None


def page_text(textpage: pdfium.PdfTextPage) -> str:
    """The text in the file's order. Far cheaper than finding tables."""
    return str(textpage.get_text_range()).translate(_PLAIN)


def page_runs(page: pdfium.PdfPage) -> list[Run]:
    runs: list[Run] = []
    printed: dict[tuple[str, int], list[Run]] = defaultdict(list)
    characters = list(_characters(page))
    for char in characters:
        last = runs[-1] if runs else None
        in_line = (
            last
            and last.turns == char.turns
            and abs(last.baseline - char.baseline) < 0.6 * char.size
        )
        gap = char.left - last.right if last and in_line else math.inf
        if char.text.isspace():
            if last and abs(gap) < 0.3 * char.size and last.space is None:
                # Letter spacing widens the gap on both sides of the space.
                last.space = max(char.right - char.left + 2 * max(gap, 0), 0.01)
        elif _is_overprint(char, printed):
            continue
        elif last and _extends(last, char, gap):
            last.text += char.text
            last.right, last.source = max(last.right, char.right), char.source
        else:
            runs.append(char)
    _add_lone_spaces(page, runs, {char.source for char in characters})
    if any(run.space for run in runs):
        # This page prints its spaces, so a gap without one between two pieces ends a cell.
        for run, following in pairwise(runs):
            if run.space is None and run.source != following.source:
                run.space = 0
    return runs


def _add_lone_spaces(page: pdfium.PdfPage, runs: list[Run], seen: set[int]) -> None:
    """PDFium's text leaves out a space that is a text object of its own, as after kerning."""
    ends = defaultdict(list)
    for run in runs:
        ends[run.turns, round(run.baseline)].append(run)
    width, height = page.get_size()
    advance = ctypes.c_float()
    for item, matrix in page_objects(page, raw.FPDF_PAGEOBJ_TEXT):
        if _address(item) in seen or not all(map(math.isfinite, matrix.get())):
            continue
        turns = round(math.atan2(-matrix.b, matrix.a) / (math.pi / 2)) % 4
        x, y, _, _ = turn_box((matrix.e, matrix.f) * 2, turns, width, height)
        for run in ends.get((turns, round(y)), ()):
            if run.space is None and abs(run.right - x) < 0.2 * run.size:
                raw.FPDFFont_GetGlyphWidth(raw.FPDFTextObj_GetFont(item), 32, 1, advance)
                run.space = run.size * (advance.value if 0.2 < advance.value < 0.65 else 0.28)
                run.space += 2 * max(x - run.right, 0)


def _address(item: Any) -> int:
    return ctypes.cast(item, ctypes.c_void_p).value or 0


def _extends(run: Run, char: Run, gap: float) -> bool:
    same_type = abs(run.baseline - char.baseline) + abs(run.size - char.size) < 0.05 * char.size
    unspaced = run.space is None or gap < 0.05 * char.size
    widest = 0.18 if run.source == char.source else 0.05
    return same_type and unspaced and -0.9 * char.size < gap < widest * char.size


def _is_overprint(char: Run, printed: dict[tuple[str, int], list[Run]]) -> bool:
    """Fake bold prints a character again a hair away. A ligature's letters share one place."""
    slot = int(char.left // 4)
    for near in (slot - 1, slot, slot + 1):
        for other in printed.get((char.text[0], near), ()):
            offset = max(abs(other.left - char.left), abs(other.baseline - char.baseline))
            ligature = offset == 0 and other.source == char.source and char.text.isalpha()
            if offset < 0.11 * char.size and not ligature:
                return True
    printed[char.text[0], slot].append(char)
    return False


def _characters(page: pdfium.PdfPage) -> Iterator[Run]:
    textpage = page.get_textpage()
    handle = textpage.raw
    width, height = page.get_size()
    matrix = display_matrix(page)
    a, b, c, d, e, f = matrix.get()
    rect, x, y = raw.FS_RECTF(), ctypes.c_double(), ctypes.c_double()
    styles: dict[int, tuple[float, int | None]] = {}
    for index in range(textpage.count_chars()):
        code = raw.FPDFText_GetUnicode(handle, index)
        if code in (10, 13, 32) and raw.FPDFText_IsGenerated(handle, index):
            continue
        text = _text(code, raw.FPDFText_HasUnicodeMapError(handle, index) == 1)
        source = _address(raw.FPDFText_GetTextObject(handle, index))
        raw.FPDFText_GetLooseCharBox(handle, index, rect)
        if source not in styles:
            styles[source] = _style(handle, index, matrix, rect)
        size, turns = styles[source]
        raw.FPDFText_GetCharOrigin(handle, index, x, y)
        at_x, at_y = a * x.value + c * y.value + e, b * x.value + d * y.value + f
        if turns is None or not text or not (-1 <= at_x <= width and 0 <= at_y <= height + 1):
            continue
        x0, x1 = a * rect.left + c * rect.top + e, a * rect.right + c * rect.bottom + e
        y0, y1 = b * rect.left + d * rect.top + f, b * rect.right + d * rect.bottom + f
        box = (min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1))
        if turns:
            box = turn_box(box, turns, width, height)
            at_x, at_y, _, _ = turn_box((at_x, at_y, at_x, at_y), turns, width, height)
        yield Run(text, at_x, max(at_x, box[2]), at_y, size, turns, source)


def _text(code: int, unmapped: bool) -> str:
    if code == 32:
        return " "
    if unmapped or code > 0x10FFFF:
        return UNMAPPED
    text = chr(code).translate(_PLAIN)
    unreadable = len(text) == 1 and unicodedata.category(text) in ("Cc", "Co", "Cs", "Cn")
    return UNMAPPED if unreadable and not text.isspace() else text


def _style(
    handle: object, index: int, display: pdfium.PdfMatrix, rect: raw.FS_RECTF
) -> tuple[float, int | None]:
    """A character's printed size and quarter turns. Slanted text, like a watermark, has none."""
    own = raw.FS_MATRIX()
    raw.FPDFText_GetMatrix(handle, index, own)
    matrix = pdfium.PdfMatrix.from_raw(own).multiply(display)
    font_size = raw.FPDFText_GetFontSize(handle, index)
    if not all(map(math.isfinite, matrix.get())):
        return 0, None
    sign = math.copysign(1, font_size)
    quarters = math.atan2(-sign * matrix.b, sign * matrix.a) / (math.pi / 2)
    scale = abs(matrix.a * matrix.d - matrix.b * matrix.c) / (math.hypot(matrix.a, matrix.b) or 1)
    size = abs(font_size) * scale
    extent = max(rect.top - rect.bottom, rect.right - rect.left)
    if extent > 4 * size:  # A Type 3 font may keep its scale to itself.
        size = 1.3 * extent
    upright = abs(quarters - round(quarters)) < 0.1 and SMALLEST < size < LARGEST
    return size, round(quarters) % 4 if upright else None
