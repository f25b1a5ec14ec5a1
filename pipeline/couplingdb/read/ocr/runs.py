"""Pieces of ink into runs: stretches of one line of text that no rule or wide gap interrupts.

Runs come from the ink, not from a text detector, so that no lone digit or dash is overlooked.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from couplingdb.read.ocr.ink import INK, Pixels, pieces, touched

# In heights of the letters beside it. A space is about half of that.
WIDEST_GAP = 0.85
# In heights of the page's usual letter.
TALLEST, SPECK = 4.0, 0.11


@dataclass(frozen=True)
class Run:
    # Left, top, right and bottom of each glyph, from the left.
    glyphs: Pixels
    # The run's ink alone, without what its neighbours put in its box.
    ink: Pixels

    @property
    def box(self) -> tuple[int, int, int, int]:
        return _bounds(self.glyphs)


def find_runs(ink: Pixels, rules: Pixels, ruled: Pixels, letter: float) -> tuple[list[Run], Pixels]:
    """The runs, and the boxes of the pieces that are too large for letters."""
    ink = ink * (1 - ruled)
    boxes, labels = pieces(ink > INK)
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T
    large = (heights > TALLEST * letter) | (widths > 3 * TALLEST * letter)
    specks = np.maximum(widths, heights) < SPECK * letter
    on_rule = np.isin(np.arange(len(boxes)) + 1, labels[cv2.dilate(ruled, np.ones((3, 3))) > 0])
    burrs = on_rule & (np.minimum(widths, heights) < 0.2 * letter)
    wanted = np.flatnonzero(~(large | specks | burrs))
    walls = rules[rules[:, 3] - rules[:, 1] > rules[:, 2] - rules[:, 0]]
    runs = []
    for members in _groups(boxes[wanted], walls, letter):
        numbers = wanted[members]
        left, top, right, bottom = _bounds(boxes[numbers])
        if max(right - left, bottom - top) < 0.25 * letter:
            continue
        own = np.isin(labels[top:bottom, left:right], numbers + 1).astype(np.uint8)
        own = cv2.dilate(own, np.ones((5, 5), np.uint8))
        runs.append(Run(_glyphs(boxes[numbers]), ink[top:bottom, left:right] * own))
    return runs, boxes[large]


def word_shapes(mask: Pixels, letter: float) -> int:
    """How many blots have the shape of a word that runs across."""
    boxes, _ = pieces(_smeared(mask, 0.4 * letter, 1))
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T
    return int(((heights > letter / 2) & (heights < 2.5 * letter) & (widths > 1.5 * heights)).sum())


def sideways_text(ink: Pixels, letter: float) -> Pixels:
    """A mask of the lines that run up the page, as the labels of narrow columns may."""
    boxes, labels = pieces(ink > INK)
    widths, heights = (boxes[:, 2:] - boxes[:, :2]).T
    lying = (widths > 1.1 * heights) & (widths > 0.6 * letter)
    centres = (boxes[:, :2] + boxes[:, 2:]) / 2
    mask = np.zeros_like(ink)
    for left, top, right, bottom in pieces(_smeared(labels > 0, 1, 0.3 * letter))[0]:
        if right - left < 1.7 * letter and bottom - top > max(1.5 * letter, 1.4 * (right - left)):
            inside = ((centres > (left, top)) & (centres < (right, bottom))).all(axis=1)
            if lying[inside].sum() >= max(2, 0.5 * inside.sum()):
                mask[top:bottom, left:right] = 1
    if not mask.any():
        return mask
    # Short words and brackets belong to the line that they continue.
    return touched(mask, _smeared(labels > 0, 3, 0.7 * letter))


def _smeared(mask: Pixels, width: float, height: float) -> Pixels:
    return cv2.dilate(mask.astype(np.uint8), np.ones((int(height), int(width)), np.uint8))


def _bounds(boxes: Pixels) -> tuple[int, int, int, int]:
    return (*boxes[:, :2].min(axis=0).tolist(), *boxes[:, 2:].max(axis=0).tolist())


def _groups(boxes: Pixels, walls: Pixels, letter: float) -> list[list[int]]:
    """Letters join their nearest neighbour on each side; dots and dashes join the nearest letter."""
    left, top, right, bottom = boxes.T
    height = bottom - top
    small = height < 0.45 * letter
    group = list(range(len(boxes)))

    def root(index: int) -> int:
        while group[index] != index:
            group[index] = group[group[index]]
            index = group[index]
        return index

    for i in range(len(boxes)):
        near = np.flatnonzero((top < bottom[i] + letter / 2) & (bottom > top[i] - letter / 2))
        near = near[near != i]
        gap = np.maximum(left[near] - right[i], left[i] - right[near])
        shared = np.minimum(bottom[near], bottom[i]) - np.maximum(top[near], top[i])
        lower, taller = np.minimum(height[near], height[i]), np.maximum(height[near], height[i])
        close = gap < WIDEST_GAP * np.clip(taller, letter, 2 * letter)
        after = left[near] + right[near] > left[i] + right[i]
        if small[i]:
            beside = close & (shared > 0) & (taller < 2.2 * letter)
            accent = (gap < 0) & (top[near] >= bottom[i]) & (shared > -0.25 * letter)
            # A comma's tail may be level with the top of the next line.
            sides = [accent] if accent.any() and not (beside & ~small[near]).any() else []
        else:
            # A script overlaps the letter before it only a little, but stands close.
            enough = np.where(gap < 0.25 * letter, 0.2, 0.5) * lower
            alike = ~small[near] & (taller < np.where(taller < 1.7 * letter, 2.6, 1.9) * lower)
            beside = close & alike & (shared > enough)
            if not (beside & ~after).any():
                # A footnote mark may clear a small letter altogether.
                raised = (
                    (shared > -0.1 * letter) & (top[near] > top[i]) & (height[i] < 1.1 * letter)
                )
                beside |= alike & ~after & raised & (abs(gap - 0.1 * letter) < 0.2 * letter)
            sides = []
        for side in sides or [beside & after, beside & ~after]:
            if side.any():
                j = near[side][np.argmin((gap - shared / 2)[side])]
                if not _walled(boxes[i], boxes[j], walls):
                    group[root(i)] = root(j)
    groups: dict[int, list[int]] = {}
    for i in range(len(boxes)):
        groups.setdefault(root(i), []).append(i)
    return list(groups.values())


def _walled(first: Pixels, second: Pixels, walls: Pixels) -> bool:
    low, high = sorted((first[0] + first[2], second[0] + second[2]))
    middle, y = walls[:, 0] + walls[:, 2], (first[1] + first[3]) / 2
    return bool(((low < middle) & (middle < high) & (walls[:, 1] < y) & (y < walls[:, 3])).any())


def _glyphs(boxes: Pixels) -> Pixels:
    """Pieces above one another, as in `i` or `±`, are one glyph."""
    glyphs: list[Pixels] = []
    for box in boxes[np.argsort(boxes[:, 0] + boxes[:, 2])]:
        last = glyphs[-1] if glyphs else box
        shared = np.minimum(last[2:], box[2:]) - np.maximum(last[:2], box[:2])
        least = np.minimum(last[2:] - last[:2], box[2:] - box[:2])
        if glyphs and shared[0] > (0.5 if shared[1] <= 0 else 0.95) * least[0]:
            glyphs[-1] = np.array(_bounds(np.array([last, box])))
        else:
            glyphs.append(box)
    return np.array(glyphs)
