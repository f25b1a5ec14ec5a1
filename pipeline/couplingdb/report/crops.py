"""Pictures of the printed rows, for documents that have pages."""

import base64
import io
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

from couplingdb.errors import InputError
from couplingdb.read.model import Box
from couplingdb.report.sources import Excerpt, box_of
from couplingdb.store.database import Row

# Each page takes time to draw, and each crop adds some kilobytes to the report.
_MOST_PAGES = 40
_MOST_CROPS = 600
# Points to the left, to the right, and above and below. A size's own cell is no observation, so
# a row is shown with what precedes it.
_AROUND_ROW, _AROUND_PLACE = (130, 12, 3), (150, 150, 14)
_GREYS = 15
_MARK = (213, 94, 0)


def add_crops(excerpts: list[Excerpt], documents: Mapping[tuple[str, str], Path]) -> int:
    """Gives the first excerpts their crops, and says how many others could have had one."""
    on_a_page = [e for e in excerpts if e.place["page"] and box_of(e.place)]
    pages: dict[tuple[Path, int], list[Excerpt]] = defaultdict(list)
    for excerpt in on_a_page[:_MOST_CROPS]:
        place = excerpt.place
        if path := documents.get((place["catalog"], place["edition"])):
            pages[path, place["page"]].append(excerpt)
    for (path, page), own in list(pages.items())[:_MOST_PAGES]:
        try:
            _crop_page(path, page, own)
        except InputError:  # the report must still say what is wrong with the document
            continue
    return sum(excerpt.crop is None for excerpt in on_a_page)


def _crop_page(path: Path, page: int, excerpts: list[Excerpt]) -> None:
    from PIL import ImageDraw

    from couplingdb.read.pictures import page_image

    image, scale = page_image(path, page)
    # Few greys and the mark's colour make a PNG of four bits a pixel.
    greys = image.convert("L").point(lambda level: round(level * (_GREYS - 1) / 255))
    palette = [round(255 * grey / (_GREYS - 1)) for grey in range(_GREYS) for _ in "rgb"]
    for excerpt in excerpts:
        left, top, right, bottom = (max(round(edge * scale), 0) for edge in _region(excerpt))
        if left >= image.width or top >= image.height:
            continue
        crop = greys.crop((left, top, min(right, image.width), min(bottom, image.height)))
        crop.putpalette([*palette, *_MARK])
        if "severity" in excerpt.place and (box := box_of(excerpt.place)):
            x0, y0, x1, y1 = (edge * scale for edge in box)
            frame = x0 - left - 3, y0 - top - 3, x1 - left + 3, y1 - top + 3
            ImageDraw.Draw(crop).rectangle(frame, outline=_GREYS, width=2)
        png = io.BytesIO()
        crop.save(png, "PNG")
        excerpt.crop = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()


def _region(excerpt: Excerpt) -> Box:
    """The rows shown, across all their cells; or else the place and what surrounds it."""

    def boxes(cells: Iterable[Row]) -> list[Box]:
        on_page = (cell for cell in cells if cell["page"] == excerpt.place["page"])
        return [box for cell in (excerpt.place, *on_page) if (box := box_of(cell))]

    lefts, _, rights, _ = zip(*boxes(c for row in excerpt.rows for c in row.cells), strict=True)
    # A merged cell may be printed many rows away.
    _, tops, _, bottoms = zip(*boxes(c for row in excerpt.rows for c in row.own), strict=True)
    before, after, around = _AROUND_ROW if excerpt.rows else _AROUND_PLACE
    return min(lefts) - before, min(tops) - around, max(rights) + after, max(bottoms) + around
