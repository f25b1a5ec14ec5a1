"""A picture of a page into ink and background, straightened, with its rules taken out."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[Any]

# Ink runs from 0 to 255. Hairlines are fainter than letters.
INK, FAINT, PALEST_SHADE = 105, 50, 6
# In pixels at 300 dpi: wider than any stroke of a letter, and about a row of small print.
STROKE, ROW = 13, 40
STEEPEST_SKEW = 5.0


def separate(grey: Pixels) -> tuple[Pixels, Pixels]:
    """The ink, be it dark on light or light on dark, and the paper and shading behind it."""
    smooth = cv2.GaussianBlur(grey, (3, 3), 0)
    light = _closed(smooth, STROKE, STROKE)
    dark = _opened(smooth, STROKE, STROKE)
    reverse = _reversed_panels(smooth)
    ground = np.where(reverse, dark, light)
    contrast = np.where(reverse, cv2.subtract(grey, dark), cv2.subtract(light, grey))
    # A panel's ragged edge is no ink.
    rim = cv2.morphologyEx(reverse.astype(np.uint8), cv2.MORPH_GRADIENT, _rectangle(5, 5))
    contrast[rim > 0] = 0
    reach = np.maximum(np.where(reverse, 255 - dark, light), 96)
    return cv2.divide(contrast, reach, scale=255), ground


def _reversed_panels(grey: Pixels) -> Pixels:
    """Where the page is dark and printed in a lighter colour, as header rows often are."""
    dark = (grey < 0.66 * np.percentile(grey[::8, ::8], 90)).astype(np.uint8)
    solid = _opened(dark, ROW / 2, ROW / 2) | _opened(dark, 2 * ROW, ROW / 3)
    if not solid.any():
        return solid > 0
    panels = touched(solid, dark)
    # A hole with no room for bare paper is a letter.
    panels = 1 - touched(_opened(1 - dark, STROKE, STROKE), 1 - panels)
    panels = _closed(panels, STROKE, STROKE)
    boxes, labels = pieces(_opened(panels, ROW / 2, ROW / 2))
    is_reversed = [False]
    for number, (left, top, right, bottom) in enumerate(boxes, 1):
        tones = grey[top:bottom, left:right][labels[top:bottom, left:right] == number]
        darkest, usual, lightest = np.percentile(tones, (2, 50, 98))
        is_reversed.append(lightest - usual >= usual - darkest)
    return np.asarray(np.array(is_reversed)[labels])


def marked(ink: Pixels) -> Pixels:
    """Where there is ink. It is judged against the ink nearby, since a decimal mark is faint."""
    strongest = cv2.dilate(ink, _rectangle(9, 9))
    return np.asarray(ink > np.clip(strongest // 2, FAINT + 8, INK))


def skew(ink: Pixels) -> float:
    """The degrees anticlockwise that bring the ink into the sharpest rows and columns."""
    ys, xs = np.nonzero(ink > INK)
    if not len(xs):
        return 0.0
    chosen = np.random.default_rng(0).integers(len(xs), size=60_000)
    # Spread within their pixels, or the pixel grid itself would be the sharpest.
    ys, xs = np.array([ys[chosen], xs[chosen]]) + np.random.default_rng(1).random((2, len(chosen)))

    def sharpness(degrees: float) -> float:
        slope = np.tan(np.radians(degrees))
        profiles = (ys - slope * xs, xs + slope * ys)
        return sum(float((np.bincount((p - p.min()).astype(int)) ** 2).sum()) for p in profiles)

    rough = max(np.arange(-STEEPEST_SKEW, STEEPEST_SKEW + 0.1, 0.2), key=sharpness)
    best = round(float(max(rough + np.arange(-0.2, 0.2, 0.02), key=sharpness)), 2)
    return best if abs(best) > 0.03 else 0.0


def rotated(grey: Pixels, degrees: float, margin: int) -> Pixels:
    """About its middle, with a margin on every side for the corners to move into."""
    grey = np.pad(grey, margin, "edge")
    height, width = grey.shape
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), degrees, 1)
    return cv2.warpAffine(grey, turn, (width, height), None, cv2.INTER_CUBIC, cv2.BORDER_REPLICATE)


def pieces(mask: Pixels) -> tuple[Pixels, Pixels]:
    """Each connected piece's left, top, right and bottom, and a picture of their numbers from 1."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask.astype(np.uint8, copy=False))
    return np.hstack([stats[1:, :2], stats[1:, :2] + stats[1:, 2:4]]), labels


def letter_height(ink: Pixels) -> float:
    """The height of the page's usual digit or capital."""
    boxes, _ = pieces(ink > INK)
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T
    letters = heights[(heights > 9) & (heights < 3 * ROW) & (widths < 1.5 * heights)]
    return float(np.percentile(letters, 65)) if len(letters) else ROW / 2


def find_rules(ink: Pixels, ground: Pixels, letter: float) -> tuple[Pixels, Pixels]:
    """The boxes of rules and of the edges of shading, and a mask of the rules' own pixels."""
    # Under a line of blurred letters there is unbroken ink too, but it is not a thin ridge.
    ridges = cv2.morphologyEx(ink, cv2.MORPH_TOPHAT, _rectangle(1, STROKE - 2))
    across = _opened(ridges > FAINT, 4 * letter, 1)
    across = touched(across, _opened(ink > FAINT, 4 * letter, 1))
    shade_across = _opened(_edges(ground, ink, letter), 5 * letter, 1)
    # A short upright is a rule only if it meets one that runs across. Otherwise it is a letter.
    upright = _opened(ink > FAINT, 1, 1.6 * letter)
    meets = smeared(across | shade_across, 5, 5)
    down = touched(meets | _opened(upright, 1, 5 * letter), upright)
    sides = np.ascontiguousarray(_edges(ground.T, ink.T, letter).T)
    # The sides of stripes are joined up: as scraps of a grid, they would cut a table in pieces.
    sides = _closed(touched(shade_across, _opened(sides, 1, 1.6 * letter)), 1, 5 * letter)
    shade_down = _opened(sides & ~smeared((ink > INK) > across, 3, letter), 1, 1.6 * letter)
    boxes = np.vstack([pieces(mask)[0] for mask in (across, down, shade_across, shade_down)])
    thin = (boxes[:, 2:] - boxes[:, :2]).min(axis=1) < letter
    return boxes[thin], smeared(across | down, 3, 3)


def _edges(ground: Pixels, ink: Pixels, letter: float) -> Pixels:
    """Where the shading changes from one row of pixels to the next."""
    steps = cv2.morphologyEx(cv2.blur(ground, (9, 1)), cv2.MORPH_GRADIENT, _rectangle(1, 5))
    # Blurred bold words darken their ground, and a rule on an edge need not count twice.
    edges = (steps > PALEST_SHADE) & ~smeared(ink > INK, 9, 11)
    return _closed(_opened(edges, 1.2 * letter, 1), letter, 1)


def smeared(mask: Pixels, width: float, height: float) -> Pixels:
    return np.asarray(cv2.dilate(mask.astype(np.uint8), _rectangle(width, height)))


def long_lines(mask: Pixels, length: float) -> Pixels:
    return np.asarray((_opened(mask, length, 1) | _opened(mask, 1, length)) > 0)


def _rectangle(width: float, height: float) -> Pixels:
    return np.ones((int(height) | 1, int(width) | 1), np.uint8)


def _opened(mask: Pixels, width: float, height: float) -> Pixels:
    """The parts of a mask in which a rectangle of this size fits."""
    rectangle = _rectangle(width, height)
    return cv2.morphologyEx(mask.astype(np.uint8, copy=False), cv2.MORPH_OPEN, rectangle)


def _closed(pixels: Pixels, width: float, height: float) -> Pixels:
    """With the dark gaps filled that a rectangle of this size does not fit into."""
    return cv2.morphologyEx(pixels, cv2.MORPH_CLOSE, _rectangle(width, height))


def touched(seeds: Pixels, mask: Pixels) -> Pixels:
    """The pieces of a mask that a seed touches."""
    labels: Pixels = cv2.connectedComponents(mask)[1]
    is_touched = np.zeros(labels.max() + 1, np.uint8)
    is_touched[labels[seeds > 0]] = 1
    is_touched[0] = 0
    return np.asarray(is_touched[labels])
