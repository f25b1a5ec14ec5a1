"""What was recognised on a page, and the JSON that it is stored as."""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from couplingdb.errors import InputError
from couplingdb.read.layout import Page, Word, find_tables
from couplingdb.read.layout.finder import Fragment
from couplingdb.read.layout.text import to_lines
from couplingdb.read.model import Box
from couplingdb.read.pdf.characters import UNMAPPED
from couplingdb.read.pdf.page import View

FORMAT = 1


@dataclass(frozen=True)
class Scan:
    """`page` is the displayed page turned `skew` degrees anticlockwise about its middle, and
    then given `turns` quarter turns clockwise."""

    page: Page
    turns: int
    skew: float

    @property
    def text(self) -> str:
        return "\n".join(line.text for line in to_lines(self.page.words))

    def view(self) -> View:
        size = (self.page.width, self.page.height)
        width, height = size[::-1] if self.turns % 2 else size
        found = find_tables(self.page)
        found = replace(found, fragments=tuple(filter(_is_text, found.fragments)))
        return _SkewedView(self.turns, width, height, found, self.skew)


def _is_text(fragment: Fragment) -> bool:
    """A drawing has lines and marks too, but few of the marks read as words or numbers."""
    cells = [cell for cell in fragment.cells if cell.text != "-"]
    read = sum(len(cell.text) > 1 and (cell.confidence or 0) >= 0.5 for cell in cells)
    unread = sum(UNMAPPED in cell.text for cell in cells)
    return read > max(0.25 * len(cells), 2 * unread)


@dataclass(frozen=True)
class _SkewedView(View):
    skew: float

    def displayed(self, box: Box) -> Box:
        left, top, right, bottom = super().displayed(box)
        middle = complex(self.width, self.height) / 2
        turn = complex(math.cos(math.radians(self.skew)), math.sin(math.radians(self.skew)))
        corners = [
            (complex(x, y) - middle) * turn + middle for x in (left, right) for y in (top, bottom)
        ]
        xs, ys = [corner.real for corner in corners], [corner.imag for corner in corners]
        return (min(xs), min(ys), max(xs), max(ys))


def to_json(scans: Iterable[Scan]) -> str:
    pages = [
        {
            "number": scan.page.number,
            "size": [scan.page.width, scan.page.height],
            "turns": scan.turns,
            "skew": scan.skew,
            "words": [[w.text, w.box, w.confidence, w.turns] for w in scan.page.words],
            "rules": scan.page.rules,
            "strokes": scan.page.strokes,
        }
        for scan in scans
    ]
    return json.dumps({"format": FORMAT, "pages": pages}, ensure_ascii=False) + "\n"


def from_json(stored: str, name: str) -> list[Scan]:
    try:
        content = json.loads(stored)
        if content["format"] != FORMAT:
            raise InputError(
                f"{name}: its recognised text is stored in format {content['format']}, and this "
                f"couplingdb reads format {FORMAT}; upgrade couplingdb"
            )
        return [
            Scan(_page(page), int(page["turns"]), float(page["skew"])) for page in content["pages"]
        ]
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{name}: its stored recognised text is damaged") from None


def _page(stored: dict[str, Any]) -> Page:
    words = [
        Word(str(text), *_box(box), confidence=float(confidence), turns=int(turns))
        for text, box, confidence, turns in stored["words"]
    ]
    width, height = map(float, stored["size"])
    rules, strokes = ([_box(box) for box in stored[key]] for key in ("rules", "strokes"))
    return Page(int(stored["number"]), width, height, words, rules, (), strokes)


def _box(edges: Iterable[float]) -> Box:
    left, top, right, bottom = map(float, edges)
    return (left, top, right, bottom)
