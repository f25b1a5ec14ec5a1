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
    return _overlapping(extents, (phrase.left, phrase.right))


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
    extents = _with_labels(extents, _labels(phrases_of(header), extents, walls), walls)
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
            is_gutter = is_gutter or (not bridged and _is_beside_full(left, right, rows))
        if is_gutter:
            kept.append(right)
        else:
            kept[-1] = (left[0], right[1])
    return kept


def _is_beside_full(left: Extent, right: Extent, rows: Sequence[Line]) -> bool:
    """Text beside a column that has no blanks cannot be part of it, though it is between rows."""
    records = [line for line in rows if line.is_record]
    return len(records) > 1 and any(
        all(any(touched([extent], p) for p in line.phrases) for line in records)
        for extent in (left, right)
    )


def _has_own_header(left: Extent, right: Extent, heads: Sequence[Line]) -> bool:
    hits = [touched([left, right], phrase) for phrase in phrases_of(heads)]
    return range(1) in hits and range(1, 2) in hits


def _labels(
    heads: Sequence[Word], extents: Sequence[Extent], walls: Sequence[float]
) -> list[Extent]:
    """How wide each column's own header is. Group headers are left out."""
    stacks: list[list[Word]] = []
    for phrase in sorted(heads, key=lambda phrase: -phrase.bottom):
        walled = any(phrase.left + 1 < wall < phrase.right - 1 for wall in walls)
        if walled or len(touched(extents, phrase)) > 1:
            continue
        under = [stack for stack in stacks if touched([_extent(stack)], phrase)]
        if not under:
            stacks.append([phrase])
        elif len(under) == 1:
            last = under[0][-1]
            offsets = (phrase.x - last.x, phrase.left - last.left, phrase.right - last.right)
            if (
                min(map(abs, offsets)) < 0.6 * phrase.size
                and last.top - phrase.bottom < 2.5 * last.size
            ):
                under[0].append(phrase)
    stacks.sort(key=_extent)

    def is_group(index: int) -> bool:
        own = stacks[index][0]
        sides = (stacks[:index][::-1], stacks[index + 1 :])
        beside = [next((s for s in side if s[0].y > own.bottom), None) for side in sides]
        return all(stack and _top_of_label(stack) > own.y for stack in beside)

    return [_extent(stack) for index, stack in enumerate(stacks) if not is_group(index)]


def _top_of_label(stack: Sequence[Word]) -> float:
    """Where the lowest lines of a stack start that are set close together."""
    for lower, upper in pairwise(stack):
        if lower.top - upper.bottom > 0.7 * lower.size:
            return lower.top
    return stack[-1].top


def _overlapping(extents: Sequence[Extent], label: Extent) -> range:
    first = bisect_right(extents, label[0], key=lambda extent: extent[1])
    return range(first, bisect_left(extents, label[1], key=lambda extent: extent[0]))


def _with_labels(
    extents: list[Extent], labels: Sequence[Extent], walls: Sequence[float]
) -> list[Extent]:
    """Widen columns to their headers, which may be aligned otherwise than their values.

    A header that no column claims stands over an empty column.
    """
    hits = [_overlapping(extents, label) for label in labels]
    headed = {hit.start for hit in hits if hit}
    if sum(not hit for hit in hits) < len(extents) - len(headed):
        headed.add(0)  # Row labels are the likeliest to have no header.
    widened, empty = list(extents), []
    for label, hit in zip(labels, hits, strict=True):
        near = list(hit) or [
            col
            for col in (hit.start - 1, hit.start)
            if 0 <= col < len(extents)
            and col not in headed
            and bisect_left(walls, sum(label) / 2) == bisect_left(walls, sum(extents[col]) / 2)
        ]
        if not near:
            empty.append(label)
        elif len(hit) < 2:
            headed.add(near[0])
            left, right = widened[near[0]]
            widened[near[0]] = (min(left, label[0]), max(right, label[1]))
    free = [
        label
        for label in empty
        if not _overlapping(widened, label) and not _in_ruled_column(label, widened, walls)
    ]
    return sorted([*widened, *free])


def _in_ruled_column(label: Extent, extents: Sequence[Extent], walls: Sequence[float]) -> bool:
    strips = [bisect_left(walls, sum(extent) / 2) for extent in extents]
    return len(set(strips)) == len(strips) > 2 and bisect_left(walls, sum(label) / 2) in strips
