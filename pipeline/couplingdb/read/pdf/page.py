"""One PDF page as the table finder takes it, whichever way its text is turned."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pypdfium2 as pdfium

from couplingdb.read.layout import Page, PageTables, Word, find_tables
from couplingdb.read.layout.page import contains, turn_box
from couplingdb.read.layout.rules import Rules, page_rules
from couplingdb.read.layout.text import to_phrases
from couplingdb.read.model import Box
from couplingdb.read.pdf.characters import Run, page_runs
from couplingdb.read.pdf.paths import Graphics, page_graphics
from couplingdb.read.pdf.words import to_words

# Text in another direction than the page's main one needs this many words to hold a table.
FEWEST_WORDS = 24
# Sideways text longer than this many font sizes is running text, not a label.
LONGEST_SIDEWAYS = 20


@dataclass(frozen=True)
class View:
    """The tables found with the page, of this displayed size, given quarter turns clockwise."""

    turns: int
    width: float
    height: float
    tables: PageTables

    def displayed(self, box: Box) -> Box:
        return _turn_back(box, self.turns, self.width, self.height)


def page_views(page: pdfium.PdfPage, number: int) -> list[View]:
    """One view for each direction of text that holds tables, the page's main direction first."""
    width, height = page.get_size()
    runs: dict[int, list[Run]] = defaultdict(list)
    for run in page_runs(page):
        runs[run.turns].append(run)
    graphics = page_graphics(page) if runs else Graphics()
    views: list[View] = []
    taken: list[Box] = []
    for turns in sorted(runs, key=lambda turns: -len(runs[turns])):
        if views and len(runs[turns]) < FEWEST_WORDS:
            break
        turned = _turned_page(number, width, height, graphics, turns)
        words = to_words(runs[turns], page_rules(turned))
        for other in runs.keys() & {(turns + 1) % 4, (turns + 3) % 4}:
            words += _sideways(runs[other], other, turns, turned)
        for box in taken:
            words = [w for w in words if not contains(turn_box(box, turns, width, height), w)]
        view = View(turns, width, height, find_tables(replace(turned, words=words)))
        taken += [view.displayed(fragment.box) for fragment in view.tables.fragments]
        views.append(view)
    return [view for view in views if view.tables.fragments] or views[:1]


def _turn_back(box: Box, turns: int, width: float, height: float) -> Box:
    return turn_box(box, -turns, *((height, width) if turns % 2 else (width, height)))


def _turned_page(number: int, width: float, height: float, graphics: Graphics, turns: int) -> Page:
    rules, shades, strokes = (
        [turn_box(box, turns, width, height) for box in boxes]
        for boxes in (graphics.rules, graphics.shades, graphics.strokes)
    )
    size = (height, width) if turns % 2 else (width, height)
    return Page(number, *size, (), rules, shades, strokes)


def _sideways(runs: Sequence[Run], own_turns: int, turns: int, page: Page) -> list[Word]:
    """Text at a right angle to the page's, such as rotated headers, as whole phrases."""
    relative = (own_turns - turns) % 4
    no_rules = Rules([], [])
    return [
        Word(p.text, *_turn_back(p.box, relative, page.width, page.height), turns=relative)
        for p in to_phrases(to_words(runs, no_rules), no_rules)
        if p.right - p.left < LONGEST_SIDEWAYS * p.size
    ]
