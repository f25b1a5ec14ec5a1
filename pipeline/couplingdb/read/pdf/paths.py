"""A page's vector graphics, sorted into rules, shading and other strokes."""

import ctypes
from dataclasses import dataclass, field
from itertools import pairwise

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from couplingdb.read.model import Box
from couplingdb.read.pdf.file import page_objects

# A filled shape no thicker than this, in points, is a line.
THIN = 3.0
WHITE = (255, 255, 255)

_Colour = tuple[int, ...]
# x, y, and whether a curve leads there.
_Point = tuple[float, float, bool]


@dataclass
class Graphics:
    rules: list[Box] = field(default_factory=list)
    shades: list[Box] = field(default_factory=list)
    strokes: list[Box] = field(default_factory=list)


def page_graphics(page: pdfium.PdfPage) -> Graphics:
    graphics = Graphics()
    fills: list[tuple[Box, _Colour]] = []
    for path, matrix in page_objects(page, raw.FPDF_PAGEOBJ_PATH):
        filled, stroked = ctypes.c_int(), ctypes.c_int()
        raw.FPDFPath_GetDrawMode(path, filled, stroked)
        for points in _subpaths(path, matrix):
            if stroked.value:
                _add_outline(points, graphics)
            if filled.value and (box := _filled_box(points, graphics)):
                if min(box[2] - box[0], box[3] - box[1]) <= THIN:
                    graphics.rules.append(box)
                elif colour := _fill_colour(path):
                    fills.append((box, colour))
    graphics.shades = _visible(fills)
    return graphics


def _subpaths(path: object, matrix: pdfium.PdfMatrix) -> list[list[_Point]]:
    a, b, c, d, e, f = matrix.get()
    x, y = ctypes.c_float(), ctypes.c_float()
    subpaths: list[list[_Point]] = []
    for index in range(raw.FPDFPath_CountSegments(path)):
        segment = raw.FPDFPath_GetPathSegment(path, index)
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        kind = raw.FPDFPathSegment_GetType(segment)
        if kind == raw.FPDF_SEGMENT_MOVETO or not subpaths:
            subpaths.append([])
        curved = kind == raw.FPDF_SEGMENT_BEZIERTO
        subpaths[-1].append((a * x.value + c * y.value + e, b * x.value + d * y.value + f, curved))
    return [points for points in subpaths if len(points) > 1]


def _box(points: list[_Point]) -> Box:
    xs, ys, _ = zip(*points, strict=True)
    return (min(xs), min(ys), max(xs), max(ys))


def _is_straight(start: _Point, end: _Point) -> bool:
    across, down = abs(end[0] - start[0]), abs(end[1] - start[1])
    return not end[2] and min(across, down) <= min(1, 0.05 * max(across, down))


def _add_outline(points: list[_Point], graphics: Graphics) -> None:
    for start, end in pairwise(points):
        if _is_straight(start, end):
            graphics.rules.append(_box([start, end]))
        elif abs(end[0] - start[0]) + abs(end[1] - start[1]) > THIN:
            graphics.strokes.append(_box([start, end]))


def _filled_box(points: list[_Point], graphics: Graphics) -> Box | None:
    """The box of a shape that is thin, or a rectangle with or without rounded corners."""
    left, top, right, bottom = box = _box(points)
    sides = pairwise([*points, (points[0][0], points[0][1], False)])
    straight = sum(abs(q[0] - p[0]) + abs(q[1] - p[1]) for p, q in sides if _is_straight(p, q))
    if min(right - left, bottom - top) <= THIN or straight > 1.5 * (right - left + bottom - top):
        return box
    graphics.strokes.append(box)
    return None


def _fill_colour(path: object) -> _Colour | None:
    channels = [ctypes.c_uint() for _ in range(4)]
    raw.FPDFPageObj_GetFillColor(path, *channels)
    *colour, alpha = (channel.value for channel in channels)
    return tuple(colour) if alpha else None


def _visible(fills: list[tuple[Box, _Colour]]) -> list[Box]:
    """Leave out what is painted on its own colour, as word processors do behind each line."""
    shades: list[tuple[Box, _Colour]] = []
    for box, colour in fills:
        left, top, right, bottom = box
        behind = (
            other
            for (a, b, c, d), other in reversed(shades[-500:])
            if a - 1 <= left and b - 1 <= top and right <= c + 1 and bottom <= d + 1
        )
        if colour != next(behind, WHITE):
            shades.append((box, colour))
    return [box for box, _ in shades]
