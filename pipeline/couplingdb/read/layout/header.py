"""Where a table's header ends, and its cells: wrapped labels, and groups over their columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from statistics import median

from couplingdb.read.layout.columns import Columns
from couplingdb.read.layout.page import Word, bounds
from couplingdb.read.layout.rules import Rules, between, crossing, full_rules
from couplingdb.read.layout.text import Line, join, phrases_of

SCRIPTS = set("⁰¹²³⁴⁵⁶⁷⁸⁹⁾")


@dataclass(eq=False)
class Block:
    """A cell in the making. Its last row and column are included."""

    first_col: int
    last_col: int
    phrases: list[Word] = field(default_factory=list)
    first_row: int = 0
    last_row: int = 0

    @property
    def top(self) -> float:
        return min(phrase.top for phrase in self.phrases)

    @property
    def bottom(self) -> float:
        return max(phrase.bottom for phrase in self.phrases)

    @property
    def x(self) -> float:
        left, _, right, _ = bounds(self.phrases)
        return (left + right) / 2

    def shares_column(self, other: "Block") -> bool:
        return self.first_col <= other.last_col and other.first_col <= self.last_col


def header_length(lines: Sequence[Line], rules: Rules) -> int:
    """How many of the lines are header."""
    left, _, right, _ = bounds(phrases_of(lines))
    cuts = full_rules(rules, left, right)
    ruled = [i for i in range(1, len(lines)) if any(lines[i - 1].y < y < lines[i].y for y in cuts)]
    records = [i for i, line in enumerate(lines) if line.is_record]
    few = len(records) < 0.25 * sum(len(line) > 1 for line in lines)
    if not records or (few and lines[records[-1]].figures < 4):
        first_row = next((i for i, line in enumerate(lines) if len(line) > 1), 0)
        return next((i for i in ruled if first_row < i <= first_row + 8), first_row + 1)
    typical = median(len(lines[i]) for i in records)
    stub_end = median(lines[i].phrases[0].right for i in records)
    labels = median(lines[i].labels for i in records)
    rows = (i for i in records if len(lines[i]) >= 0.5 * typical and lines[i].labels < labels + 3)
    start = next(rows, records[0])
    # Years and lengths make a header line look like data, but its row label is missing.
    while start + 1 < len(lines) and _is_numeric_header(lines, start, stub_end, ruled):
        start = next((i for i in records if i > start), start + 1)
    above = [i for i in ruled if i <= start]
    if len(above) > 4:
        return next((i for i in above if any(len(line) > 1 for line in lines[:i])), start)
    while start > 0 and _opens_body(lines, start - 1, stub_end, above):
        start -= 1
    return start


def _is_numeric_header(
    lines: Sequence[Line], index: int, stub_end: float, ruled: Sequence[int]
) -> bool:
    line = lines[index]
    if index > 8 or any(i <= index and i > 1 for i in ruled[1:]):
        return False
    after = lines[index + 1]
    unit_follows = len(after) > 2 and after.figures == 0 and after.top - line.bottom < line.size
    first_rule = next((i for i in ruled if i > index), None)
    in_head = (
        first_rule is not None and first_rule <= index + 3 and not any(i <= index for i in ruled)
    )
    unlabelled = line.left > stub_end and any(
        o.left < stub_end for o in lines[index + 1 : index + 2]
    )
    return (
        (unit_follows and index not in ruled) or (in_head and index > 0) or (unlabelled and in_head)
    )


def _opens_body(lines: Sequence[Line], index: int, stub_end: float, ruled: Sequence[int]) -> bool:
    """Whether a line just above the first row of data is a section title or a sparse row."""
    line = lines[index]
    if index == 0 or not any(len(other) > 1 for other in lines[:index]):
        return False
    if line.is_record and line.left < stub_end and index + 1 not in ruled[:1]:
        return True
    under_rule = any(i <= index and any(len(o) > 1 for o in lines[:i]) for i in ruled)
    if len(line) > 1 or (line.left > stub_end and index not in ruled):
        return False
    if index + 1 in ruled and index not in ruled:
        return False
    return under_rule or (not ruled and line.top - lines[index - 1].bottom > 0.5 * line.size)


def header_blocks(
    lines: Sequence[Line], columns: Columns, rules: Rules, typed: bool
) -> list[Block]:
    """The header's cells."""
    printed = phrases_of(lines)
    phrases = [label for phrase in printed for label in _separated(phrase, printed, columns)]
    blocks = _stacked(phrases, columns, rules, typed)
    _spread_groups(blocks, columns, rules, typed)
    blocks = _within_rules(blocks, rules)
    _assign_rows(blocks, rules)
    return blocks


def _separated(phrase: Word, header: Sequence[Word], columns: Columns) -> list[Word]:
    """The labels of tight columns can be as close as the words of one group header."""
    first, last = columns.span(phrase)
    labels = [list(parts) for _, parts in groupby(phrase.parts, lambda part: columns.at(part.x))]
    if first == last or len(labels) != last - first + 1:
        return [phrase]
    stretched = all(
        left[-1].space and right[0].left - left[-1].right > left[-1].space + 0.15 * phrase.size
        for left, right in pairwise(labels)
    )
    lowest = not any(p.top > phrase.y and first <= columns.at(p.x) <= last for p in header)
    within = all(len(set(columns.span(part))) == 1 for part in phrase.parts)
    return [join(label) for label in labels] if stretched or (lowest and within) else [phrase]


def _ruled_span(phrase: Word, columns: Columns, rules: Rules) -> tuple[int, int]:
    """A phrase reaches over the borders that are ruled further down but open beside it."""
    first, last = columns.span(phrase)
    walled = [columns.is_walled(border, phrase.y, rules) for border in range(len(columns) - 1)]

    def is_open(border: int) -> bool:
        x = columns.borders[border]
        return not walled[border] and any(r.start > phrase.y for r in between(rules.down, x, x))

    if any(walled):
        while first > 0 and is_open(first - 1):
            first -= 1
        while last < len(walled) and is_open(last):
            last += 1
    return first, last


def _stacked(phrases: Sequence[Word], columns: Columns, rules: Rules, typed: bool) -> list[Block]:
    """Join the lines of each label."""
    spans = {phrase: _ruled_span(phrase, columns, rules) for phrase in phrases}
    for phrase, (first, last) in list(spans.items()):
        beside = [p for p in phrases if p is not phrase and abs(p.y - phrase.y) < 0.5 * p.size]
        if any(first <= columns.at(p.x) <= last for p in beside):
            spans[phrase] = columns.span(phrase)
    leading = _leading(phrases)
    blocks: list[Block] = []
    for phrase in sorted(phrases, key=lambda phrase: phrase.top):
        block = Block(*spans[phrase], [phrase])
        above = [other for other in blocks if other.shares_column(block)]
        upper = max(above, key=lambda other: other.bottom, default=None)
        if upper and typed:
            ruled = crossing(rules.across, upper.phrases[-1].y, phrase.y, phrase.x)
            joins = (upper.first_col, upper.last_col) == spans[phrase] and not ruled
        elif upper:
            joins = _continues(upper, block, leading, rules, phrases)
            joins = joins and not _may_be_group(upper, block, spans)
        if upper and joins:
            upper.phrases.append(phrase)
            upper.first_col = min(upper.first_col, block.first_col)
            upper.last_col = max(upper.last_col, block.last_col)
        else:
            blocks.append(block)
    return _with_tops_apart(blocks) if typed else blocks


def _with_tops_apart(blocks: list[Block]) -> list[Block]:
    """Typed text cannot show whether the top of a label is a group header, so it gets a cell."""
    top = min(block.top for block in blocks)
    apart = []
    for block in blocks:
        lines, cuts = block.phrases, []
        if block.first_col == block.last_col > 0 and block.top == top:
            cuts = [1, 2] if len(lines) > 2 and _gap(lines[1], lines[2]) > 0.5 else [1]
        parts = (lines[start:end] for start, end in pairwise([0, *cuts, len(lines)]))
        apart += [Block(block.first_col, block.last_col, part) for part in parts if part]
    return sorted(apart, key=lambda block: block.top)


def _may_be_group(upper: Block, lower: Block, spans: dict[Word, tuple[int, int]]) -> bool:
    """In a tight header, a short group header looks like the first line of a column's label."""
    col, slack = upper.first_col, 0.4 * upper.phrases[0].size
    if upper.last_col > col or upper.bottom > min(p.bottom for p in spans) + slack:
        return False
    beside_group = any(a < b and abs(p.top - upper.top) < 0.3 for p, (a, b) in spans.items())
    tops = [
        min((p.top for p, (a, b) in spans.items() if a <= other <= b), default=0)
        for other in (col - 1, col + 1)
    ]
    return beside_group and all(abs(top - lower.top) < slack for top in tops)


def _gap(upper: Word, lower: Word) -> float:
    """The gap between two lines in font sizes, less the room that scripts take."""
    scripts = ("_" in upper.text) + bool(SCRIPTS & set(lower.text))
    return (lower.top - upper.bottom) / upper.size - 0.3 * scripts


def _leading(phrases: Sequence[Word]) -> float:
    gaps = [
        (lower.top - upper.bottom) / upper.size
        for upper in phrases
        for lower in phrases
        if lower.top > upper.y and lower.left < upper.right and upper.left < lower.right
    ]
    return min([*gaps, 0.4])


def _continues(
    upper: Block, lower: Block, leading: float, rules: Rules, phrases: Sequence[Word]
) -> bool:
    last, phrase = upper.phrases[-1], lower.phrases[0]
    if phrase.top < last.y:
        return True
    if crossing(rules.across, last.y, phrase.y, phrase.x):
        return False
    close = _gap(last, phrase) <= leading + 0.15
    if (upper.first_col, upper.last_col) == (lower.first_col, lower.last_col):
        return close
    siblings = any(
        p is not phrase
        and p not in upper.phrases
        and last.y < p.y < phrase.bottom + phrase.size
        and min(last.left, phrase.left) < p.right
        and p.left < max(last.right, phrase.right)
        and (p.right < phrase.left or p.left > phrase.right)
        for p in phrases
    )
    return close and abs(last.x - phrase.x) < 0.3 * phrase.size and not siblings


def _spread_groups(blocks: list[Block], columns: Columns, rules: Rules, typed: bool) -> None:
    """Widen each group header to the columns that it is underlined for or centred over."""
    for block in sorted(blocks, key=lambda block: (-round(block.bottom), block.first_col)):
        below = [b for b in blocks if b.shares_column(block) and b.top > block.top]
        if typed and below and _is_same_label(block, below[0]):
            continue
        options = _free_spans(block, blocks, columns, rules)
        if options:
            span = _underlined(block, options, columns, rules) or _aligned(
                block, options, blocks, columns
            )
            block.first_col, block.last_col = span


def _free_spans(
    block: Block, blocks: Sequence[Block], columns: Columns, rules: Rules
) -> list[tuple[int, int]]:
    """The runs of columns that the block could be the group header of."""
    y = block.phrases[0].y
    others = [other for other in blocks if other is not block]
    under = [other for other in others if other.shares_column(block) and other.top > y]
    # A row label, or a line in the middle of a column's label, is no group.
    in_stub = block.last_col == 0 and block.x < columns.extents[0][1]
    if not under or in_stub or any(b.top < y and _is_same_label(b, block) for b in others):
        return []
    child = min(under, key=lambda other: other.top)
    underlined = crossing(rules.across, block.phrases[-1].y, child.phrases[0].y, block.x)
    middle = (min(b.top for b in blocks) + max(b.bottom for b in blocks)) / 2

    def is_free(col: int) -> bool:
        lower = [b for b in others if b.first_col <= col <= b.last_col and b.bottom > block.top + 1]
        if not lower or any(b.top < block.bottom - 1 for b in lower):
            return False
        if any(b.top < block.top and _is_same_label(b, lower[0]) for b in others):
            return False
        if underlined:
            return bool(crossing(rules.across, y, lower[0].phrases[0].y, lower[0].x))
        # A label centred on the whole header is under no group.
        slack = 0.35 * block.phrases[0].size
        centred = abs((lower[0].top + lower[-1].bottom) / 2 - middle) < slack
        return not centred or abs(lower[0].top - child.top) < 0.3

    first, last = block.first_col, block.last_col
    while first > 0 and is_free(first - 1) and not columns.is_walled(first - 1, y, rules):
        first -= 1
    while last < len(columns) - 1 and is_free(last + 1) and not columns.is_walled(last, y, rules):
        last += 1
    # A group holds whole subgroups.
    inner = {col for b in others if b.top > y for col in range(b.first_col, b.last_col)}
    return [
        (start, end)
        for start in range(first, block.first_col + 1)
        for end in range(block.last_col, last + 1)
        if start - 1 not in inner and end not in inner
    ]


def _is_same_label(upper: Block, lower: Block) -> bool:
    one_column = upper.first_col == upper.last_col == lower.first_col == lower.last_col
    return one_column and abs(upper.x - lower.x) < 0.6 * lower.phrases[0].size


def _underlined(
    block: Block, options: Sequence[tuple[int, int]], columns: Columns, rules: Rules
) -> tuple[int, int] | None:
    size = block.phrases[0].size
    for rule in crossing(
        rules.across, block.bottom - 0.5 * size, block.bottom + 1.5 * size, block.x
    ):
        cols = [c for c in range(len(columns)) if rule.start < columns.middle(c) < rule.end]
        if cols and (cols[0], cols[-1]) in options and len(cols) < len(columns):
            return cols[0], cols[-1]
    return None


def _aligned(
    block: Block, options: Sequence[tuple[int, int]], blocks: Sequence[Block], columns: Columns
) -> tuple[int, int]:
    left, _, right, _ = bounds(block.phrases)
    size = block.phrases[0].size
    flush = _flush_side(blocks)
    edges = _cell_edges(blocks, columns)

    def cost(span: tuple[int, int]) -> float:
        first, last = span
        start, end = columns.extents[first][0], columns.extents[last][1]
        if flush:
            error = abs(left - start) if flush == "left" else abs(right - end)
        else:
            error = abs(block.x - (edges[first] + edges[last + 1]) / 2)
        stub = first == 0 < block.first_col
        return error / size - 0.25 * min(last - first, 4) - 0.02 * (last - first) + 0.8 * stub

    return min(options, key=cost)


def _cell_edges(blocks: Sequence[Block], columns: Columns) -> list[float]:
    """Where the columns' cells start and end, though nothing shows it.

    A centred label is halfway between its edges, so the first edge fixes all the others. The
    gutters then leave it little room. If they leave none, the labels are not centred.
    """
    lowest = {b.first_col: b for b in blocks if b.first_col == b.last_col}
    offsets, low, high = [0.0], float("-inf"), columns.extents[0][0]
    for col in range(len(columns)):
        middle = lowest[col].x if col in lowest else columns.middle(col)
        offsets.append(2 * middle - offsets[-1])
        start = columns.extents[col][1] - offsets[-1]
        end = columns.extents[col + 1][0] - offsets[-1] if col + 1 < len(columns) else float("inf")
        low, high = (
            (max(low, start), min(high, end)) if col % 2 else (max(low, -end), min(high, -start))
        )
    if low > high + 2:
        return [columns.extents[0][0], *columns.borders, columns.extents[-1][1]]
    return [offset + (-1) ** index * (low + high) / 2 for index, offset in enumerate(offsets)]


def _flush_side(blocks: Sequence[Block]) -> str | None:
    """The side at which wrapped labels are aligned, unless they are centred."""
    votes = {"left": 0, "right": 0, "x": 0}
    for block in blocks:
        for upper, lower in pairwise(block.phrases):
            offsets = {side: abs(getattr(upper, side) - getattr(lower, side)) for side in votes}
            if max(offsets.values()) > 0.5 * upper.size:
                votes[min(offsets, key=lambda side: offsets[side])] += 1
    side = max(votes, key=lambda side: votes[side])
    return side if votes[side] > 2 * votes["x"] else None


def _within_rules(blocks: list[Block], rules: Rules) -> list[Block]:
    """Join the blocks of one ruled cell."""
    kept: list[Block] = []
    for block in sorted(blocks, key=lambda block: block.top):
        above = [other for other in kept if other.shares_column(block)]
        upper = max(above, key=lambda other: other.bottom, default=None)
        if upper and (upper.first_col, upper.last_col) == (block.first_col, block.last_col):
            y, lower_y = upper.phrases[-1].y, block.phrases[0].y
            walled = any(rule.start < y and lower_y < rule.end for rule in rules.down[1:-1])
            if walled and not crossing(rules.across, y, lower_y, block.x):
                upper.phrases += block.phrases
                continue
        kept.append(block)
    return kept


def _assign_rows(blocks: list[Block], rules: Rules) -> None:
    """Use as few rows as keep every cell below the cells above it."""
    pairs = [(a, b) for i, b in enumerate(blocks) for a in blocks[:i] if a.shares_column(b)]
    gaps = []
    for upper, lower in pairs:
        low, high = upper.phrases[-1].y, lower.phrases[0].y
        ruled = crossing(rules.across, low, high, lower.x)
        gaps.append((ruled[-1].at, ruled[-1].at) if ruled else (lower.top, low))
    cuts: list[float] = []
    for latest, earliest in sorted(gaps):
        if not cuts or cuts[-1] < earliest:
            cuts.append(latest)
    for block in blocks:
        above = [upper.first_row + 1 for upper, lower in pairs if lower is block]
        if above:
            block.first_row = max(sum(cut <= block.phrases[0].y for cut in cuts), *above)
    depth = max(block.first_row for block in blocks)
    for block in blocks:
        below = [lower.first_row - 1 for upper, lower in pairs if upper is block]
        block.last_row = min(below, default=depth)
