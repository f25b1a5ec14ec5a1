"""A picture of a page into a `Scan`, whichever way up it lies."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import cv2
import numpy as np
from PIL import Image

from couplingdb.read.layout import Page, Word
from couplingdb.read.layout.page import turn_box
from couplingdb.read.layout.text import join
from couplingdb.read.model import Box
from couplingdb.read.ocr import ink as picture
from couplingdb.read.ocr.ink import Pixels
from couplingdb.read.ocr.runs import MOST_PIECES, Run, find_runs, sideways_text, word_shapes
from couplingdb.read.ocr.scan import Scan
from couplingdb.read.ocr.words import legibility, read_run

# Pixels. Pages with other letters are resized, so far as they stay within a sensible size.
LETTER_HEIGHTS, MOST_PIXELS = (19, 32), 40_000_000
GLANCED_LETTER = 8
# Shares of a sample of the runs.
LEGIBLE, SURELY_UPRIGHT = 0.15, 0.8
# A photograph or a halftone breaks into more pieces than a page has words.
MOST_RUNS = 5_000


def count_words(glance: Image.Image) -> int:
    """Roughly how many words stand above another, as in tables and prose but hardly in drawings.

    `glance` is grey, at about 100 dpi. This takes some milliseconds.
    """
    grey = np.asarray(glance)
    edges = cv2.morphologyEx(grey, cv2.MORPH_GRADIENT, np.ones((2, 2), np.uint8)) > 50
    edges &= ~picture.long_lines(edges, 4 * GLANCED_LETTER)

    def stacked(mask: Pixels, tones: Pixels) -> int:
        boxes = word_shapes(mask, GLANCED_LETTER)[:MOST_RUNS]
        # A word has even ground above or below it, and a streak in a photograph has not.
        beside = (tones[[max(t - 2, 0), min(b + 1, len(tones) - 1)], a:z] for a, t, z, b in boxes)
        even = [lines.std(axis=1).min() < 8 for lines in beside]
        left, top, right, bottom = boxes[np.array(even, bool)].T
        gaps = top - bottom[:, None]
        overlap = (left < right[:, None]) & (right > left[:, None])
        return int((overlap & (gaps >= 0) & (gaps < 4 * GLANCED_LETTER)).any(axis=1).sum())

    return max(stacked(edges, grey), stacked(edges.T, grey.T))


def recognise(image: Image.Image, number: int, width: float) -> Scan:
    """From a grey picture of about 300 dpi, `width` points wide. If illegible, it has no words."""
    ink, ground, skew, margin = _straightened(np.asarray(image))
    scale = (ink.shape[1] - 2 * margin) / width
    letter = picture.letter_height(ink)
    text = (ink > picture.INK) & ~picture.long_lines(ink > picture.FAINT, 4 * letter)
    quarter = int(len(word_shapes(text.T, letter)) > len(word_shapes(text, letter)))
    # The second round is for a page that turns out to be upside down.
    for turns in (quarter, quarter + 2):
        upright = _turned(ink, turns)
        letter = picture.letter_height(upright)
        rules, ruled = picture.find_rules(upright, _turned(ground, turns), letter)
        sideways = sideways_text(upright * (1 - ruled), letter)
        runs, drawn = find_runs(upright * (1 - sideways), rules, ruled, letter)
        legible, upside_down = _legible(runs, letter)
        if not upside_down:
            break
    if not legible or len(runs) > MOST_RUNS:
        return Scan(Page(number, width, width * image.height / image.width, ()), 0, 0.0)
    words = [word for run in runs for word in read_run(run, letter)]
    words += _sideways_words(upright * (1 - ruled) * sideways, letter)

    def points(box: Iterable[float]) -> Box:
        left, top, right, bottom = (round(float(edge - margin) / scale, 1) for edge in box)
        return (left, top, right, bottom)

    across, down = (round((side - 2 * margin) / scale, 1) for side in upright.shape[::-1])
    words = [_placed(word, points(word.box)) for word in words]
    page = Page(number, across, down, words, [*map(points, rules)], (), [*map(points, drawn)])
    return Scan(page, turns, skew)


def _straightened(grey: Pixels) -> tuple[Pixels, Pixels, float, int]:
    ink, ground = picture.separate(grey)
    if len(picture.pieces(ink > picture.INK)[0]) > MOST_PIECES:
        # A black-and-white scan gives shading as dots, which a blur turns back into grey.
        grey = cv2.GaussianBlur(grey, (0, 0), 1.6)
        ink, ground = picture.separate(grey)
    skew, letter = picture.skew(ink), picture.letter_height(ink)
    zoom = min(np.clip(letter, *LETTER_HEIGHTS) / letter, (MOST_PIXELS / grey.size) ** 0.5)
    margin = round(abs(np.sin(np.radians(skew))) * max(grey.shape) * zoom / 2)
    if skew or zoom != 1:
        method = cv2.INTER_CUBIC if zoom > 1 else cv2.INTER_AREA
        grey = cv2.resize(grey, None, fx=zoom, fy=zoom, interpolation=method)
        ink, ground = picture.separate(picture.rotated(grey, skew, margin))
    return ink, ground, skew, margin


def _turned(pixels: Pixels, turns: int) -> Pixels:
    return np.ascontiguousarray(np.rot90(pixels, -turns))


def _legible(runs: list[Run], letter: float) -> tuple[bool, bool]:
    """Whether a sample of the runs is text, and whether it reads better upside down."""
    words = [run for run in runs if 3 <= len(run.glyphs) <= 15] or runs
    sample = words[:: len(words) // 24 + 1]
    upright = legibility(sample, letter)
    if upright > SURELY_UPRIGHT:
        return True, False
    flipped = legibility([replace(run, ink=_turned(run.ink, 2)) for run in sample], letter)
    return max(upright, flipped) > LEGIBLE, flipped > upright + LEGIBLE


def _sideways_words(ink: Pixels, letter: float) -> Iterator[Word]:
    """Labels that read from bottom to top, each as one phrase."""
    if not ink.any():
        return
    turned = _turned(ink, 1)
    for run in find_runs(turned, np.zeros((0, 4)), np.zeros_like(turned), letter)[0]:
        if words := read_run(run, letter):
            phrase = join(words)
            box = turn_box(phrase.box, 3, turned.shape[1], turned.shape[0])
            yield replace(_placed(phrase, box), turns=1)


def _placed(word: Word, box: Box) -> Word:
    return Word(word.text, *box, confidence=round(word.confidence or 0, 3), turns=word.turns)
