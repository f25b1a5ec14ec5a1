"""The stretches of x that columns of text take up."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence

from couplingdb.read.layout.page import Word
from couplingdb.read.layout.text import Line, phrases_of

# A left and a right end. Those in a list are sorted and do not overlap.
Extent = tuple[float, float]


def extent_of(phrases: Sequence[Word]) -> Extent:
    return (min(p.left for p in phrases), max(p.right for p in phrases))


def overlapping(extents: Sequence[Extent], other: Extent) -> range:
    """The indices of the extents that it overlaps. If none, the range starts where it belongs."""
    first = bisect_right(extents, other[0], key=lambda extent: extent[1])
    return range(first, bisect_left(extents, other[1], key=lambda extent: extent[0]))


def touched(extents: Sequence[Extent], phrase: Word) -> range:
    return overlapping(extents, (phrase.left, phrase.right))


def widen(extents: list[Extent], phrases: Iterable[Word]) -> None:
    """Let each phrase widen its column or start one. A phrase over several changes nothing."""
    for phrase in phrases:
        hit = touched(extents, phrase)
        if not hit:
            extents.insert(hit.start, (phrase.left, phrase.right))
        elif len(hit) == 1:
            left, right = extents[hit.start]
            extents[hit.start] = (min(left, phrase.left), max(right, phrase.right))


def text_extents(lines: Iterable[Line]) -> list[Extent]:
    """The fullest lines come first, so that merged cells cannot close a gutter."""
    extents: list[Extent] = []
    widen(extents, phrases_of(sorted(lines, key=len, reverse=True)))
    return extents
