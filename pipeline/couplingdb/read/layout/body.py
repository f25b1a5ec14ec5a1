"""A table's rows of data, and the cells that are merged over several."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from couplingdb.read.layout.block import Block
from couplingdb.read.layout.columns import Columns
from couplingdb.read.layout.page import Word
from couplingdb.read.layout.rules import Rule, Rules, between, crossing, long_rules
from couplingdb.read.layout.text import Line, is_figure, is_value, join, phrases_of


def body_blocks(lines: Sequence[Line], columns: Columns, rules: Rules) -> list[Block]:
    """The body's cells, with rows counted from 0."""
    rows, levels = _levelled(_rows(lines, columns, rules), columns)
    by_column: dict[int, list[Block]] = defaultdict(list)
    for index, row in enumerate(rows):
        for block in _row_blocks(row, columns):
            block.first_row = block.last_row = index
            by_column[block.first_col].append(block)
    blocks = [block for column in by_column.values() for block in column]
    for col, column in by_column.items():
        taken = {b.first_row for b in blocks if b.first_col < col <= b.last_col}
        single = [b for b in column if b.last_col == col]
        taken |= {b.first_row for b in column if b.last_col > col}
        x = columns.middle(col)
        _merge_unruled_runs(single, levels, taken, x, columns, rules)
        if not taken and all(block.first_row == block.last_row for block in single):
            _merge_centred(single, rows, levels, x, rules)
    blocks = [block for block in blocks if block.phrases]
    _merge_across(blocks, levels, columns, rules)
    # A merged cell on a line of its own leaves behind a row that holds nothing else.
    used = sorted({block.first_row for block in blocks})
    for block in blocks:
        block.first_row = bisect_left(used, block.first_row)
        block.last_row = bisect_left(used, block.last_row + 1) - 1
    return blocks


def _levelled(rows: list[list[Line]], columns: Columns) -> tuple[list[list[Line]], list[float]]:
    """The rows and their heights. A line of merged cells between two sub-rows is not one."""
    levels = [max(row, key=len).y for row in rows]
    filled = [{columns.at(p.x) for p in phrases_of(row)} for row in rows]
    for at in reversed(range(1, len(rows) - 1)):
        beside = [
            abs(levels[a] - levels[a + 1]) for a in (at - 2, at + 1) if 0 <= a < len(rows) - 1
        ]
        squeezed = levels[at + 1] - levels[at - 1] < 1.3 * max(beside, default=0)
        if squeezed and filled[at - 1] == filled[at + 1] and not filled[at] & filled[at + 1]:
            rows[at - 1] += rows.pop(at)
            del levels[at], filled[at]
    for at in reversed(range(1, len(rows))):
        # Nor are the same values in other units, in brackets.
        if 0 not in filled[at] and all(p.text[0] == "(" for p in phrases_of(rows[at])):
            rows[at - 1] += rows.pop(at)
            del levels[at]
    return rows, levels


def _rows(lines: Sequence[Line], columns: Columns, rules: Rules) -> list[list[Line]]:
    cuts = long_rules(rules.across, columns.extents[0][0], columns.extents[-1][1], 0.3)
    cuts = sorted({*cuts, *_between_figures(lines, columns, rules)})
    bands = [list(band) for _, band in groupby(lines, lambda line: bisect_left(cuts, line.y))]
    fullest = max(map(len, lines))
    full = [line for line in lines if len(line) >= 0.6 * fullest and not _runs_on(line, columns)]
    steps = sorted(lower.y - upper.y for upper, lower in pairwise(full))
    pitch = steps[len(steps) // 4] if steps else lines[0].size
    walled = len(columns) > 1 and columns.is_walled(0, lines[0].y, rules)
    records = sum(line.is_record for line in lines)
    ruled = len(bands) >= max(2 if walled else 3, 0.5 * records)
    is_full = set(full)
    rows = []
    for band in bands:
        data = [line for line in band if line.is_record and line in is_full]
        labelled = [line for line in data if line.figures > 1 or columns.at(line.left) == 0]
        if ruled and len(labelled) < 2:
            rows.append(band)
        else:
            rows += _split_band(band, is_full, pitch, columns)
    return rows


def _between_figures(lines: Sequence[Line], columns: Columns, rules: Rules) -> Iterator[float]:
    """A rule between two figures parts two rows, though it may cross only their column."""
    above: dict[int, Word] = {}
    for phrase in phrases_of(lines) if rules.across else ():
        col = columns.at(phrase.x)
        if is_figure(phrase.text):
            if col in above:
                yield from (r.at for r in crossing(rules.across, above[col].y, phrase.y, phrase.x))
            above[col] = phrase


def _runs_on(line: Line, columns: Columns) -> bool:
    """Whether a line reads like the rest of the cells above it."""
    if any(is_value(phrase.text) for phrase in line.phrases):
        return False
    first, last = columns.span(line.phrases[0])
    lower_case = sum(p.text[0].islower() or p.text[0] == "(" for p in line.phrases)
    return 0 < first == last or lower_case > len(line) / 2


def _split_band(
    band: Sequence[Line], full: set[Line], pitch: float, columns: Columns
) -> list[list[Line]]:
    """Find the line that carries each row, and give it the wrapped lines around it."""
    anchors = [index for index, line in enumerate(band) if line in full]
    leads = [_runs_into(*pair, columns) for pair in pairwise(band)] + [False]
    follows = [_runs_on(line, columns) for line in band]
    for index, line in enumerate(band):
        if line in full or leads[index] or follows[index]:
            continue
        place = bisect_left(anchors, index)
        near = anchors[max(place - 1, 0) : place + 1]
        room = 0.85 * pitch
        if line.is_record:
            room = min(room, (1.1 if len(line) > 2 else 1.5) * line.size)
        if all(abs(band[other].y - line.y) >= room for other in near):
            anchors.insert(place, index)

    def break_before(index: int) -> tuple[float, int]:
        gap = (band[index].y - band[index - 1].y) / band[index].size
        joined = leads[index - 1] or (follows[index] and band[index] not in full)
        return round(5 * gap) - 2 * joined, index

    starts = [max(range(a + 1, b + 1), key=break_before) for a, b in pairwise(anchors)]
    return [list(band[start:end]) for start, end in pairwise([0, *starts, len(band)])]


def _runs_into(first: Line, second: Line, columns: Columns) -> bool:
    """Whether the first line is the start of a row label that ends on the second."""
    if len(first) > 1 or columns.at(first.left) > 0:
        return False
    unfinished = second.text[0].islower() or columns.at(second.left) > 0
    return unfinished and second.top - first.bottom < 0.5 * first.size and first.text[-1] != ":"


def _row_blocks(row: Sequence[Line], columns: Columns) -> list[Block]:
    pieces = [piece for phrase in phrases_of(row) for piece in _split_values(phrase, columns)]
    blocks: list[Block] = []
    for piece in sorted(pieces, key=columns.span):
        first, last = columns.span(piece)
        if blocks and first <= blocks[-1].last_col:
            previous = blocks[-1]
            if first > previous.first_col and any(abs(p.y - piece.y) < 1 for p in previous.phrases):
                # A long label may overhang the next column without being part of it.
                previous.last_col = first - 1
            else:
                previous.phrases.append(piece)
                previous.last_col = max(last, previous.last_col)
                continue
        blocks.append(Block(first, last, [piece]))
    return blocks


def _split_values(phrase: Word, columns: Columns) -> Iterator[Word]:
    """Values of two columns that only a space separates are still two."""
    first, last = columns.span(phrase)
    apart = all(len(set(columns.span(part))) == 1 for part in phrase.parts)
    if first < last and phrase.parts and apart and is_value(phrase.parts[-1].text):
        groups = [list(parts) for _, parts in groupby(phrase.parts, lambda p: columns.at(p.x))]
        in_range = any(len(g) > 1 and {g[0].text, g[-1].text} & set("-–—÷") for g in groups)
        if not in_range and all(is_value(part.text) for group in groups[1:] for part in group):
            yield from map(join, groups)
            return
    yield phrase


def _merge_unruled_runs(
    column: list[Block],
    levels: Sequence[float],
    taken: set[int],
    x: float,
    columns: Columns,
    rules: Rules,
) -> None:
    """A cell is merged downwards where the rule between two rows stops short of it."""
    by_row = {block.first_row: block for block in column}
    runs = [[0]]
    for row in range(1, len(levels)):
        low, high = levels[row - 1], levels[row]
        near = between(rules.across, low, high)
        stops_short = near and not crossing(near, low, high, x) and not {row - 1, row} & taken
        beside = [by_row[r] for r in (row - 1, row) if r in by_row]
        if stops_short and (
            any(b.top < near[0].at < b.bottom for b in beside) or _parts_rows(near, columns, rules)
        ):
            runs[-1].append(row)
        else:
            runs.append([row])
    for run in runs:
        blocks = [by_row[row] for row in run if row in by_row]
        if blocks and len(run) > 1 and not _are_separate(blocks, levels):
            _merge(blocks, run[0], run[-1])


def _parts_rows(near: Sequence[Rule], columns: Columns, rules: Rules) -> bool:
    """Whether these rules separate two rows, rather than underline or highlight a cell or two."""
    borders = range(len(columns) - 1)
    ruled = sum(
        any(r.start <= columns.middle(c) <= r.end for r in near) for c in range(len(columns))
    )
    walled = sum(columns.is_walled(border, near[0].at, rules) for border in borders)
    return 2 * ruled >= len(columns) or (ruled > 0 and walled > 0.8 * len(borders))


def _are_separate(blocks: Sequence[Block], levels: Sequence[float]) -> bool:
    """Whether these are the cells of several rows rather than the lines of one cell."""
    if len(blocks) < 2:
        return False
    if sum(is_figure(block.phrases[0].text) for block in blocks) > 1:
        return True
    wrapped = any(block.phrases[0].text[0].islower() for block in blocks[1:])
    level = all(_is_level(block, levels) for block in blocks)
    return level and (len(blocks) > 3 or not wrapped)


def _is_level(block: Block, levels: Sequence[float]) -> bool:
    return any(abs(p.y - levels[block.first_row]) < 0.2 * p.size for p in block.phrases)


def _merge(blocks: Sequence[Block], first_row: int, last_row: int) -> None:
    for block in blocks[1:]:
        blocks[0].phrases += block.phrases
        block.phrases = []
    blocks[0].first_row, blocks[0].last_row = first_row, last_row


def _merge_centred(
    column: list[Block],
    rows: Sequence[Sequence[Line]],
    levels: Sequence[float],
    x: float,
    rules: Rules,
) -> None:
    """Without rules, merged cells show as text centred on runs of rows that fill the column."""
    level = sum(_is_level(block, levels) for block in column)
    if not column or len(column) == len(rows) or (level > 3 and level > 0.7 * len(rows)):
        return
    stacks = [[column[0]]]
    for upper, lower in pairwise(column):
        text = lower.phrases[0]
        if lower.top - upper.bottom < 0.6 * text.size and not is_value(text.text):
            stacks[-1].append(lower)
        else:
            stacks.append([lower])
    if level == len(column):
        alone = len(stacks) == 1 and len(rows) > 3
        if not alone or crossing(rules.across, levels[0], levels[-1], x):
            return
    spans = []
    first = 0
    for stack in stacks:
        middle = (stack[0].top + stack[-1].bottom) / 2
        if first > stack[0].first_row:
            return
        ends = range(stack[-1].first_row, len(rows))
        error, last = min((abs((levels[first] + levels[end]) / 2 - middle), end) for end in ends)
        if len(stacks) == 1:
            error, last = abs((levels[0] + levels[-1]) / 2 - middle) / 2, len(rows) - 1
        if error > 0.35 * stack[0].phrases[0].size:
            return
        spans.append((first, last))
        first = last + 1
    if first == len(rows):
        for stack, span in zip(stacks, spans, strict=True):
            _merge(stack, *span)


def _merge_across(
    blocks: Sequence[Block], levels: Sequence[float], columns: Columns, rules: Rules
) -> None:
    """A cell is merged sideways where a rule that most rows have stops short of it."""
    if not rules.down:
        return
    borders = range(len(columns) - 1)
    walls = [[columns.is_walled(border, y, rules) for border in borders] for y in levels]
    counts = [sum(row[border] for row in walls) for border in borders]
    owner = {
        (row, col): block
        for block in blocks
        for row in range(block.first_row, block.last_row + 1)
        for col in range(block.first_col, block.last_col + 1)
    }
    for block in blocks:
        rows = range(block.first_row, block.last_row + 1)
        unwalled = not any(walls[block.first_row])
        if unwalled and is_value(block.phrases[0].text):
            continue
        # A figure is never spread over a border that is only ruled here and there.
        fewest = 0.4 * len(levels) if unwalled or is_value(block.phrases[0].text) else 1
        usual = [count >= fewest for count in counts]
        first, last = block.first_col, block.last_col
        while first > 0 and usual[first - 1] and not any(walls[r][first - 1] for r in rows):
            first -= 1
        while last < len(usual) and usual[last] and not any(walls[r][last] for r in rows):
            last += 1
        places = [(row, col) for row in rows for col in range(first, last + 1)]
        if all(owner.get(place, block) is block for place in places):
            block.first_col, block.last_col = first, last
            owner.update(dict.fromkeys(places, block))
