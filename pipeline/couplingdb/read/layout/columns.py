"""A table's columns, from its vertical rules and the gutters between its text."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from couplingdb.read.layout.page import Word
from couplingdb.read.layout.rules import Rules, between, crossing
from couplingdb.read.layout.text import Line, is_value, phrases_of

# The left and right end of a column's text.
Extent = tuple[float, float]


@dataclass(frozen=True)
class Columns:
    extents: list[Extent]
    # The x between each two neighbours: a rule if there is one, else the middle of the gutter.
    borders: list[float]

    def __len__(self) -> int:
        return len(self.extents)

    def at(self, x: float) -> int:
        return bisect_left(self.borders, x)

    def span(self, phrase: Word) -> tuple[int, int]:
        """The first and last column that a phrase is printed in."""
        hit = touched(self.extents, phrase)
        return (hit[0], hit[-1]) if len(hit) > 1 else (self.at(phrase.x),) * 2

    def middle(self, column: int) -> float:
        return sum(self.extents[column]) / 2

    def is_walled(self, border: int, y: float, rules: Rules) -> bool:
        low, high = self.extents[border][1], self.extents[border + 1][0]
        x = self.borders[border]
        return bool(crossing(rules.down, min(low, x) - 1, max(high, x) + 1, y))


def touched(extents: Sequence[Extent], phrase: Word) -> range:
    first = bisect_right(extents, phrase.left, key=lambda extent: extent[1])
    return range(first, bisect_left(extents, phrase.right, key=lambda extent: extent[0]))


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
    extents: list[Extent] = []
    widen(extents, phrases_of(sorted(lines, key=len, reverse=True)))
    return extents


def find_columns(header: Sequence[Line], body: Sequence[Line], rules: Rules) -> Columns:
    phrases = phrases_of([*header, *body])
    walls = _walls(phrases, rules)
    extents: list[Extent] = []
    for low, high in pairwise([float("-inf"), *walls, float("inf")]):
        heads, rows = _strip(header, low, high), _strip(body, low, high)
        found = _without_false_gutters(text_extents(rows), rows, heads, bool(walls))
        extents += found or ([_extent(phrases_of(heads))] if heads else [])
    extents = sorted(extents) or [_extent(phrases)]
    _add_headers(extents, phrases_of(header), walls)
    borders = []
    for left, right in pairwise(extents):
        middle = (left[1] + right[0]) / 2
        ruled = [wall for wall in walls if sum(left) / 2 < wall < sum(right) / 2]
        borders.append(min(ruled, key=lambda wall: abs(wall - middle), default=middle))
    return Columns(extents, borders)


def _walls(phrases: Sequence[Word], rules: Rules) -> list[float]:
    """The vertical rules that run beside text and have text on both sides."""
    low, high = min(p.right for p in phrases), max(p.left for p in phrases)
    levels = sorted({phrase.y for phrase in phrases})
    return sorted(
        {
            rule.at
            for rule in between(rules.down, low - 1, high + 1)
            if bisect_left(levels, rule.start) < bisect_left(levels, rule.end)
        }
    )


def _strip(lines: Sequence[Line], low: float, high: float) -> list[Line]:
    """The text between two rules, without the merged cells that cross either."""
    kept = (
        tuple(
            p
            for p in line.phrases
            if low < p.x <= high and low - 0.3 * p.size < p.left and p.right < high + 0.3 * p.size
        )
        for line in lines
    )
    return [Line(phrases) for phrases in kept if phrases]


def _extent(phrases: Sequence[Word]) -> Extent:
    return (min(p.left for p in phrases), max(p.right for p in phrases))


def _without_false_gutters(
    extents: list[Extent], rows: Sequence[Line], heads: Sequence[Line], ruled: bool
) -> list[Extent]:
    """Mixed alignment and stretched spaces leave gaps inside a column too."""
    kept = extents[:1]
    for right in extents[1:]:
        left = kept[-1]
        hits = [[touched([left, right], p) for p in line.phrases] for line in (*rows, *heads)]
        apart = [range(1) in hit and range(1, 2) in hit for hit in hits]
        bridged = sum(range(2) in hit for hit in hits[: len(rows)])
        in_body, headed = sum(apart[: len(rows)]), any(apart[len(rows) :])
        if ruled:
            values = [is_value(p.text) for p in phrases_of(rows) if touched([right], p)]
            is_gutter = in_body >= max(2, 0.5 * len(rows)) and (headed or all(values))
            is_gutter = (is_gutter or (headed and in_body > 0)) and in_body > 2 * bridged
        else:
            wide = right[0] - left[1] > 2 * rows[0].size
            is_gutter = in_body > bridged or headed or (wide and not bridged and not heads)
            is_gutter = is_gutter or _has_own_header(left, right, heads)
        if is_gutter:
            kept.append(right)
        else:
            kept[-1] = (left[0], right[1])
    return kept


def _has_own_header(left: Extent, right: Extent, heads: Sequence[Line]) -> bool:
    hits = [touched([left, right], phrase) for phrase in phrases_of(heads)]
    return range(1) in hits and range(1, 2) in hits


def _add_headers(extents: list[Extent], heads: Sequence[Word], walls: Sequence[float]) -> None:
    """Widen columns to their own headers. A header with nothing under it is an empty column."""
    for phrase in sorted(heads, key=lambda phrase: -phrase.bottom):
        if any(phrase.left + 1 < wall < phrase.right - 1 for wall in walls):
            continue
        hit = touched(extents, phrase)
        under = [p for p in heads if p.top > phrase.y and touched([_extent([phrase])], p)]
        if len(hit) == 1 and all(touched(extents, p) == hit for p in under):
            widen(extents, [phrase])
        elif not hit and not under:
            _place_unaligned(extents, phrase, heads, walls)


def _place_unaligned(
    extents: list[Extent], phrase: Word, heads: Sequence[Word], walls: Sequence[float]
) -> None:
    """A header that is over no text heads a neighbour that has none, or else an empty column."""
    place = touched(extents, phrase).start
    free = []
    for index in {max(place - 1, 0), min(place, len(extents) - 1)}:
        left, right = extents[index]
        low, high = min(right, phrase.right), max(left, phrase.left)
        over = [p for p in heads if index in touched(extents, p)]
        headed = any(
            p.bottom > phrase.top - 3 * p.size * (len(touched(extents, p)) == 1) for p in over
        )
        if not any(low <= wall <= high for wall in walls) and not (headed and not walls):
            free.append((high - low, index, headed))
    if free:
        _, index, _ = min(free)
        left, right = extents[index]
        extents[index] = (min(left, phrase.left), max(right, phrase.right))
    elif any(p.y > phrase.bottom for p in heads) and not _is_flanked(phrase, heads):
        return
    else:
        widen(extents, [phrase])


def _is_flanked(phrase: Word, heads: Sequence[Word]) -> bool:
    """Whether its neighbours' headers start no lower than it ends, as they would under a group."""
    sides = (
        [p for p in heads if p.right <= phrase.left],
        [p for p in heads if p.left >= phrase.right],
    )
    nearest = [min(side, key=lambda p: abs(p.x - phrase.x)) for side in sides if side]
    return any(
        p.top < phrase.bottom for near in nearest for p in heads if touched([_extent([near])], p)
    )
