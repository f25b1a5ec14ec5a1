"""What a series shows of itself: steady ratios, its sisters, and each column's trend."""

import re
from collections import Counter, defaultdict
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
_SCATTERS = 4.0
# and further than a designer's whim would take it.
_LEAST_FOR_RATIO = 0.05
_LEAST_FOR_TREND = 0.08
# The first and last size have neighbours on one side only.
_AT_THE_ENDS = 2.0
_GUIDES = 3
# Pilot bores follow the stock of blanks, not the size.
_ERRATIC = {"bore_min_mm"}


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
    rounding = spread(function, [o.values for o in operands], [o.rounding / 2 for o in operands])
    strays = np.abs(actual - usual)
    scatter = float(quantile(strays, 0.8))
    # One size may be the misprint. If no other strays beyond its rounding, none is meant to.
    beyond = (strays > 1.1 * rounding + 1e-9).sum()
    exact = beyond <= 1 and scatter < 0.005
    widened = _SCATTERS * scatter * np.where(at_end, _AT_THE_ENDS, 1)
    tolerance = 1.1 * rounding + (
        _SCATTERS * scatter + 1e-9 if exact else np.maximum(widened, _LEAST_FOR_RATIO)
    )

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
        if ours and name in sister.printed and name not in _ERRATIC:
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
        if pairs and name != "outer_diameter_mm" and name not in _ERRATIC:
            first, second = (column.take(rows) for rows in zip(*pairs, strict=True))
            yield from _sisters("sister_sizes", second, first, groups)


def _sisters(check: str, a: Column, b: Column, groups: Sequence[Hashable]) -> Iterator[Comparison]:
    def formula(row: int) -> str:
        return " / ".join(
            f"{c.series.name} {c.couplings[row].size} ({number(c.values[row])})" for c in (a, b)
        )

    return steady(check, formula, np.divide, (a, b), groups)


def trends(series: Series) -> Iterator[Comparison]:
    """Each column follows a power of the columns that predict it best, from size to size."""
    printed = {n: c for n, c in series.printed.items() if n not in _ERRATIC}
    numbers = [re.search(r"[1-9]\d{0,8}", c.size) for c in series.couplings]
    guides = {name: np.log(np.where(c.values > 0, c.values, np.nan)) for name, c in printed.items()}
    guides["the size's number"] = np.log([float(n[0]) if n else np.nan for n in numbers])
    guides["the order of sizes"] = np.arange(len(numbers), dtype=float)
    table = np.array(list(guides.values()))
    rows = range(len(numbers))
    pairs = [
        (a, b)
        for a in rows
        for b in rows[a + 1 : a + 4]
        if series.families[a] == series.families[b]
    ]
    if not pairs:
        return
    low, high = np.array(pairs).T
    steps = table[:, high] - table[:, low]
    runs = np.where(steps == 0, np.nan, steps)
    for at, column in enumerate(printed.values()):
        if np.isfinite(table[at]).sum() >= FEWEST:
            powers = np.nan_to_num(quantile(steps[at] / runs, 0.5))
            yield _trend(column, at, list(guides), table, powers)


def _trend(column: Column, at: int, names: list[str], table: Array, powers: Array) -> Comparison:
    own, families = table[at], column.series.families
    nearest, at_end = neighbours(own, families)
    scaled = powers[:, None] * table
    predictions = scaled + quantile((own - scaled)[:, nearest], 0.5)
    predictions[at] = np.nan
    strays = np.where(np.isnan(predictions), np.inf, np.abs(predictions - own))[:, np.isfinite(own)]
    best = [g for g in np.argsort(quantile(strays, 0.8), kind="stable") if g != at][:_GUIDES]
    # With a guide missing, the value itself takes its vote: it gets the benefit of the doubt.
    votes = np.array([*predictions[best], own])
    votes[-1, np.isfinite(votes[:-1]).sum(axis=0) != 2] = np.nan
    expected = quantile(votes.T, 0.5)
    # A cell merged over its neighbours would only vouch for itself, and several zeros are meant.
    shared = Counter(zip(families, column.cells, strict=True))
    expected[[shared[key] > 1 for key in zip(families, column.cells, strict=True)]] = np.nan
    if (column.values == 0).sum() > 1:
        expected[column.values == 0] = np.nan
    scatter = float(quantile(np.abs(own - expected), 0.8))
    rounding = np.nan_to_num(
        np.log1p(column.rounding / 2 / np.fmax(column.values, np.exp(expected)))
    )
    tolerance = max(_SCATTERS * scatter, _LEAST_FOR_TREND) * np.where(at_end, _AT_THE_ENDS, 1)

    def explain(row: int) -> str:
        near = [n for n in sorted(nearest[row][:2]) if np.isfinite(own[n])]
        sizes = " and ".join(
            f"{column.couplings[n].size} ({number(column.values[n])})" for n in near
        )
        guides = ", ".join(names[guide] for guide in best)
        return f"the trend through {sizes} gives {number(np.exp(expected[row]))}, going by {guides}"

    target = np.exp(expected)
    return Comparison(
        "trend", [column], lambda value: value, target, target, tolerance + rounding, explain,
        learned=True,
    )  # fmt: skip
