"""What a series shows of itself: steady ratios, and agreement with its sisters."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from couplingdb.validate.comparison import (
    FEWEST,
    Comparison,
    figure,
    log,
    neighbours,
    number,
    quantile,
    spread,
)
from couplingdb.validate.series import Array, Column, Series

# A size is odd if it strays this many times as far as four in five of the others do,
SCATTERS = 3.0
# and this much more, for the designer's freedom.
_FREEDOM = 0.04
# A figure that scatters less than this may be a constant of the design.
_STILL = 0.005
# The first and last size have neighbours on one side only.
AT_THE_ENDS = 2.0
# Pilot bores follow the stock of blanks, not the size.
ERRATIC = {"bore_min_mm"}


def steady(
    check: str,
    formula: str | Callable[[int], str],
    function: Callable[..., Array],
    operands: Sequence[Column],
    groups: Sequence[Hashable],
) -> Iterator[Comparison]:
    """The figure of each size is the median of its nearest neighbours'."""
    actual = log(figure(function, operands))
    known = np.isfinite(actual)
    if known.sum() < FEWEST:
        return
    nearest, at_end = neighbours(actual, groups)
    usual = quantile(actual[nearest], 0.5)
    halves = [0.55 * operand.rounding for operand in operands]
    rounding = spread(function, [operand.values for operand in operands], halves) + 1e-9
    strays = np.abs(actual - usual)
    scatter = float(quantile(strays, 0.8))
    # One cell may be the misprint. If no other strays beyond its rounding, none is meant to.
    rows = np.flatnonzero(strays > rounding).tolist()
    beyond = [{cell for operand in operands for cell in operand.cells[row]} for row in rows]
    exact = scatter < _STILL and (not beyond or bool(set.intersection(*beyond)))
    free = (SCATTERS * scatter + _FREEDOM) * np.where(at_end, AT_THE_ENDS, 1)
    tolerance = rounding + (SCATTERS * scatter if exact else free)

    def explain(row: int) -> str:
        name = formula if isinstance(formula, str) else formula(row)
        return (
            f"{name} is {number(np.exp(actual[row]))}; "
            f"the nearest sizes have {number(np.exp(usual[row]))}"
        )

    target = np.exp(usual)
    yield Comparison(
        check,
        operands,
        function,
        target,
        target,
        tolerance,
        explain,
        learned=True,
        exact=exact and not beyond,
    )


def sister_rows(series: Series, sister: Series) -> tuple[list[int], list[int]]:
    """The rows of the sizes that two series share, if they are enough to make them sisters."""
    theirs = {c.size: row for row, c in enumerate(sister.couplings)}
    ours = [row for row, c in enumerate(series.couplings) if c.size in theirs]
    if len(ours) < FEWEST:
        return [], []
    return ours, [theirs[series.couplings[row].size] for row in ours]


def sister_series(series: Series, sister: Series) -> Iterator[Comparison]:
    """Two series with the same sizes keep a steady ratio in each column."""
    ours, theirs = sister_rows(series, sister)
    groups = [series.families[row] for row in ours]
    for name, column in series.printed.items():
        if ours and name in sister.printed and name not in ERRATIC:
            pair = column.take(ours), sister.columns[name].take(theirs)
            yield from _sisters("sister_series", *pair, groups)


def sister_sizes(series: Series) -> Iterator[Comparison]:
    """So do two families, between their sizes of one outer diameter."""
    frames = defaultdict(list)
    for row, coupling in enumerate(series.couplings):
        if diameter := coupling.value("outer_diameter_mm"):
            frames[diameter].append(row)
    pairs = sorted(pair for rows in frames.values() for pair in pairwise(rows))
    groups = [(series.families[a], series.families[b]) for a, b in pairs]
    pairs = [p for p, g in zip(pairs, groups, strict=True) if g[0] != g[1] and groups.count(g) > 3]
    groups = [(series.families[a], series.families[b]) for a, b in pairs]
    for name, column in series.printed.items():
        if pairs and name != "outer_diameter_mm" and name not in ERRATIC:
            first, second = (column.take(rows) for rows in zip(*pairs, strict=True))
            yield from _sisters("sister_sizes", second, first, groups)
            yield from _sister_order(second, first)
            yield from _sister_order(first, second)


def _sister_order(high: Column, low: Column) -> Iterator[Comparison]:
    """If one family has the higher value in all other pairs, it should in the last one too."""
    if (high.values < low.values).sum() == 1 and (high.values > low.values).sum() >= 2 * FEWEST:
        ones = np.ones(len(high.values))
        yield Comparison(
            "sister_sizes", (high, low), np.divide, ones, np.inf * ones,
            (high.rounding + low.rounding) / low.values,
            lambda row: f"{_named(high, row)} is below {_named(low, row)}, unlike any other pair",
            learned=True,
        )  # fmt: skip


def _named(column: Column, row: int) -> str:
    return f"{column.series.name} {column.couplings[row].size} ({number(column.values[row])})"


def _sisters(check: str, a: Column, b: Column, groups: Sequence[Hashable]) -> Iterator[Comparison]:
    def formula(row: int) -> str:
        return f"{_named(a, row)} / {_named(b, row)}"

    return steady(check, formula, np.divide, (a, b), groups)
