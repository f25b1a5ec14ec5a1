"""Pictures of the printed rows, for documents that have pages."""

import base64
import io
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from statistics import median

from couplingdb.errors import InputError
from couplingdb.read.model import Box
from couplingdb.report.sources import Excerpt, box_of

# A page takes a fifth of a second to draw, and a crop adds some 10 kB to the report.
_MOST_PAGES = 20
_MOST_CROPS = 400
# In points. The size's own cell is no observation, so a row is shown with what precedes it.
_LEAD, _MARGIN, _SURROUNDINGS = 110.0, 3.0, 150.0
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
    from PIL import Image, ImageDraw

    from couplingdb.read.pdf.render import CROP_MARGIN, crop_png

    # The page is drawn once. Down to its last cell, the picture is sure to be within the page,
    # so its height gives the scale.
    bottom = max(box[3] for excerpt in excerpts for box in _boxes(excerpt))
    regions = [_region(excerpt) for excerpt in excerpts]
    drawn = 0, 0, max(region[2] for region in regions), bottom - CROP_MARGIN
    image = Image.open(io.BytesIO(crop_png(path, page, drawn)))
    scale = image.height / bottom
    # Few greys and the mark's colour make a PNG of four bits a pixel.
    greys = image.convert("L").point(lambda level: round(level * (_GREYS - 1) / 255))
    palette = [round(255 * grey / (_GREYS - 1)) for grey in range(_GREYS) for _ in "rgb"]
    for excerpt, region in zip(excerpts, regions, strict=True):
        left, top, right, low = (max(round(edge * scale), 0) for edge in region)
        crop = greys.crop((left, top, min(right, image.width), min(low, image.height)))
        crop.putpalette([*palette, *_MARK])
        if "severity" in excerpt.place and (box := box_of(excerpt.place)):
            x0, y0, x1, y1 = (edge * scale for edge in box)
            frame = x0 - left - 3, y0 - top - 3, x1 - left + 3, y1 - top + 3
            ImageDraw.Draw(crop).rectangle(frame, outline=_GREYS, width=2)
        png = io.BytesIO()
        crop.save(png, "PNG")
        excerpt.crop = "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()


def _boxes(excerpt: Excerpt) -> list[Box]:
    """The place itself, then the cells shown with it on the same page."""
    cells = [
        cell
        for row in excerpt.rows
        for cell in row.cells
        if cell["table_row"] == row.number and cell["page"] == excerpt.place["page"]
    ]
    return [box for cell in [excerpt.place, *cells] if (box := box_of(cell))]


def _region(excerpt: Excerpt) -> Box:
    place, *cells = _boxes(excerpt)
    if not cells:
        left, top, right, bottom = place
        return left - _SURROUNDINGS, top - 4 * _MARGIN, right + _SURROUNDINGS, bottom + 4 * _MARGIN
    # A cell merged down the whole table would make the crop as tall as that.
    usual = median(box[3] - box[1] for box in cells)
    lefts, _, rights, _ = zip(place, *cells, strict=True)
    _, tops, _, bottoms = zip(place, *(b for b in cells if b[3] - b[1] < 4 * usual), strict=True)
    return min(lefts) - _LEAD, min(tops) - _MARGIN, max(rights) + _MARGIN, max(bottoms) + _MARGIN
