"""Each column from size to size."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from couplingdb.extract.records import Finding
from couplingdb.validate.comparison import FEWEST, Comparison, neighbours, number, quantile
from couplingdb.validate.patterns import AT_THE_ENDS, ERRATIC, SCATTERS
from couplingdb.validate.series import GROWTH, Array, Cell, Column, Series, is_rating

_FREEDOM_IN_RATING = 0.04
_FREEDOM_ELSEWHERE = 0.07
_LEAST_REVERSAL = 0.08
_GUIDES = 5
# However irregular a column is, a value five times off its trend is worth a look.
_WIDEST = 1.6


def trends(series: Series) -> Iterator[Comparison]:
    """A value is scaled from its neighbours', by a power of the columns that predict it best."""
    printed = [column for name, column in series.printed.items() if name not in ERRATIC]
    numbers = [re.search(r"[1-9]\d{0,8}", c.size) for c in series.couplings]
    guides = {column.name: column.values for column in printed} | series.kept
    guides["the size's number"] = np.array([float(n[0]) if n else np.nan for n in numbers])
    guides["the order of sizes"] = np.exp(np.linspace(0, 1, len(numbers)))
    table = np.array(list(guides.values()))
    table = np.log(np.where(table > 0, table, np.nan))
    rows, families = range(len(numbers)), series.families
    pairs = [(a, b) for a in rows for b in rows[a + 1 : a + 4] if families[a] == families[b]]
    if not pairs:
        return
    low, high = np.array(pairs).T
    steps = table[:, high] - table[:, low]
    runs = np.where(steps == 0, np.nan, steps)
    for at, column in enumerate(printed):
        if np.isfinite(table[at]).sum() >= FEWEST:
            powers = np.nan_to_num(quantile(steps[at] / runs, 0.5))
            yield _trend(column, at, list(guides), table, powers)


def _trend(column: Column, at: int, names: list[str], table: Array, powers: Array) -> Comparison:
    """`table` holds the logarithms of all guides, and row `at` those of the column itself."""
    own = table[at]
    nearest, at_end = neighbours(own, column.series.families)
    scaled = powers[:, None] * table
    predictions = scaled + quantile((own - scaled)[:, nearest], 0.5)
    strays = np.where(np.isnan(predictions), np.inf, np.abs(predictions - own))[:, np.isfinite(own)]
    best = [g for g in np.argsort(quantile(strays, 0.8), kind="stable") if g != at][:_GUIDES]
    votes = predictions[best].T
    # Of two guides neither can outvote the other, so there the printed value is the third vote.
    third = np.where(np.isfinite(votes[:, :3]).sum(axis=1) == 2, own, np.nan)
    expected = quantile(np.column_stack([votes[:, :3], third]), 0.5)
    expected[_unfit(column)] = np.nan
    freedom = _FREEDOM_IN_RATING if is_rating(column.name) else _FREEDOM_ELSEWHERE
    tolerance = SCATTERS * float(quantile(np.abs(own - expected), 0.8)) + freedom
    # The guide that comes nearest to the printed value gives it the benefit of the doubt.
    nearer = np.nan_to_num(np.abs(own - expected) - quantile(np.abs(votes - own[:, None]), 0))
    doubt = np.clip(nearer, 0, 2 * tolerance)
    doubt = np.where(_on_a_step(own), np.nan_to_num(np.abs(own - expected)), doubt)
    tolerance = np.minimum(tolerance * np.where(at_end, AT_THE_ENDS, 1) + doubt, _WIDEST)
    target = np.exp(expected)
    rounding = np.nan_to_num(column.rounding / 2 / np.fmax(column.values, target))

    def explain(row: int) -> str:
        near = [n for n in sorted(nearest[row][:2]) if np.isfinite(own[n])]
        sizes = (f"{column.couplings[n].size} ({number(column.values[n])})" for n in near)
        guides = ", ".join(names[guide] for guide in best[:3])
        return f"sizes {' and '.join(sizes)} lead to {number(target[row])}, going by {guides}"

    return Comparison(
        "trend", [column], lambda value: value, target, target, tolerance + rounding, explain,
        learned=True,
    )  # fmt: skip


def _on_a_step(values: Array) -> NDArray[np.bool_]:
    """In a column that moves by plateaus, any value between its two neighbours' is in line."""
    steps = np.diff(values)
    between = np.concatenate([steps[:1] == 0, steps[:-1] * steps[1:] >= 0, steps[-1:] == 0])
    return between & bool(3 * (steps == 0).sum() >= len(steps))


def _unfit(column: Column) -> list[bool]:
    """A cell merged over its neighbours would only vouch for itself. Several zeros are meant."""
    keys = list(zip(column.series.families, column.cells, strict=True))
    shared, zeros = Counter(keys), column.values == 0
    several = zeros.sum() > 1
    return [shared[key] > 1 or (several and zero) for key, zero in zip(keys, zeros, strict=True)]


def knock_on_effects(series: Series, blamed: dict[Cell, Finding]) -> set[Cell]:
    """Cells that were off their trend only because a worse one had misled the guides.

    `blamed` starts with the worst.
    """
    own = set(series.cells)
    here = [cell for cell in blamed if cell in own]
    weak = {c for c in here[1:] if (blamed[c].check, blamed[c].severity) == ("trend", "warning")}
    if not weak:
        return set()
    mended = series.with_values({c: blamed[c].expected or np.nan for c in here if c not in weak})
    return weak - {cell for c in trends(mended) for row in c.failed for cell in c.cells(row)}


def reversals(series: Series) -> Iterator[Comparison]:
    """Where a main column runs one way through all the other sizes, it does so at each."""
    same_family = np.array(series.families[1:]) == np.array(series.families[:-1])
    for name, column in series.printed.items():
        if name in GROWTH and same_family.sum() >= 2:
            backwards = same_family & (GROWTH[name] * np.diff(column.values) < 0)
            if backwards.sum() <= 1:
                yield _reversal(column, np.flatnonzero(same_family).tolist())


def _reversal(column: Column, rows: list[int]) -> Comparison:
    after, before = column.take([row + 1 for row in rows]), column.take(rows)
    grows, ones = GROWTH[column.name] > 0, np.ones(len(rows))

    def explain(row: int) -> str:
        a, b = (f"{c.couplings[row].size} ({number(c.values[row])})" for c in (before, after))
        return f"it {'falls' if grows else 'rises'} from {a} to {b}, and at no other size"

    operands = (after, before) if grows else (before, after)
    return Comparison(
        "reversal", operands, np.divide, ones, np.inf * ones, _LEAST_REVERSAL * ones, explain,
        learned=True,
    )  # fmt: skip
