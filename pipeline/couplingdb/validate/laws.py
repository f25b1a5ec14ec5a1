"""Each size against the relations, and against what the vendor states."""

from collections.abc import Iterator
from fnmatch import fnmatchcase

import numpy as np

from couplingdb.extract.formulas import names_in
from couplingdb.extract.recipe import Stated
from couplingdb.validate.comparison import Comparison, figure, log, number, quantile, spread
from couplingdb.validate.patterns import steady
from couplingdb.validate.relations import Relation, applicable
from couplingdb.validate.series import Array, Column, Series, compute, natural, trailing_zeros

# Vendors compute with slightly different constants, and from unrounded figures.
_SLACK = {"exact": 0.0005, "material": 0.005}
_MOST_SCATTER = 0.05
_EPSILON = 1e-9


def relations(series: Series) -> Iterator[Comparison]:
    for relation in applicable(series):
        operands = [series.columns[name] for name in relation.columns]
        yield (_exact if relation.kind in _SLACK else _within_limits)(relation, operands)
        if relation.kind == "steady":
            yield from steady(relation.check, relation.formula, relation, operands, series.families)


def _exact(relation: Relation, operands: list[Column]) -> Comparison:
    """To one unit of each last digit, as vendors also round down. Lengths count as exact."""
    actual = figure(relation, operands)
    values = [operand.values for operand in operands]
    steps = [operand.rounding * (not operand.name.endswith("_mm")) for operand in operands]
    tolerance = spread(relation, values, steps) + _SLACK[relation.kind]
    logs, known = log(actual), np.isfinite(actual).sum()
    if relation.kind == "material" and known < 3:
        return _within_limits(relation, operands)
    # A series may keep the relation with a constant of its own, or round more than it shows.
    level = _own_constant(relation, logs, tolerance)
    if known >= 4:
        tolerance += np.clip(3 * quantile(abs(logs - level) - tolerance, 0.75), 0, _MOST_SCATTER)
    target = np.full(len(actual), np.exp(level))
    usual = f"the other sizes have {number(target[0])}" if level else "it should be 1"
    # What rounding to two digits, as in `36 000`, could explain is no more than an oddity.
    coarse = [np.fmax(step, _two_digits(o)) for o, step in zip(operands, steps, strict=True)]
    return Comparison(
        relation.check, operands, relation, target, target, tolerance,
        lambda row: f"{relation.formula} is {number(actual[row])}; {usual}{_with(operands, row)}",
        error_above=np.maximum(tolerance, spread(relation, values, coarse)), exact=True,
    )  # fmt: skip


def _own_constant(relation: Relation, logs: Array, tolerance: Array) -> float:
    """As a logarithm. An offset of a few per cent shows only in the precisely printed sizes."""
    if relation.kind == "material":
        return float(quantile(logs, 0.5))
    precise = tolerance <= quantile(np.where(np.isnan(logs), np.nan, tolerance), 0.5)
    level = float(quantile(np.where(precise, logs, np.nan), 0.5))
    gained = (abs(logs - level) <= tolerance).sum() - (abs(logs) <= tolerance).sum()
    return level if gained >= 2 and relation.low < np.exp(level) < relation.high else 0


def _two_digits(column: Column) -> Array:
    observed = (coupling.observed.get(column.name) for coupling in column.couplings)
    steps: Array = np.array([trailing_zeros(observation, digits=2) for observation in observed])
    return steps / 2 * (not column.name.endswith("_mm"))


def _within_limits(relation: Relation, operands: list[Column]) -> Comparison:
    actual, ones = figure(relation, operands), np.ones(len(operands[0].values))
    return Comparison(
        relation.check, operands, relation, relation.low * ones, relation.high * ones,
        _EPSILON * ones,
        lambda row: f"{relation.formula} is {number(actual[row])}; "
        f"it should be {relation.limits}{_with(operands, row)}",
        error_above=0 * ones if relation.kind == "order" else None,
    )  # fmt: skip


def _with(operands: list[Column], row: int) -> str:
    return f" ({', '.join(f'{o.name} {number(o.values[row])}' for o in operands)})"


def statements(series: Series) -> Iterator[Comparison]:
    for stated in series.recipe.statements(series.name):
        rows = [row for row, c in enumerate(series.couplings) if fnmatchcase(c.size, stated.sizes)]
        if rows and stated.equals:
            yield from _equals("stated_formula", series, rows, stated.column, stated.equals)
        if rows and (stated.min or stated.max) and stated.column in series.columns:
            yield _stated_range(stated, series.columns[stated.column].take(rows))


def _stated_range(stated: Stated, column: Column) -> Comparison:
    """Only a warning: a new edition's tables often outgrow its text."""
    low, high = stated.min.value if stated.min else 0, stated.max.value if stated.max else np.inf
    ones = np.ones(len(column.values))
    limits = " and ".join(
        f"{words} {number(limit.value)}"
        for words, limit in (("at least", stated.min), ("at most", stated.max))
        if limit
    )
    return Comparison(
        "stated_range", [column], lambda value: value, low * ones, high * ones, _EPSILON * ones,
        lambda _: f"the vendor's text states {number(low) if low == high else limits} "
        f"for sizes {stated.sizes}",
        exact=low == high,
    )  # fmt: skip


def is_basis_exception(series: Series, size: str) -> bool:
    first = series.recipe.series[series.name].basis_is_minimum_from
    return first is not None and natural(size) >= natural(first)


def dbse_basis(series: Series) -> Iterator[Comparison]:
    basis = series.recipe.series[series.name].dbse_basis
    for excepted, formula in ((False, basis), (True, f"max({basis}, dbse_min_mm)")):
        sizes = enumerate(c.size for c in series.couplings)
        rows = [row for row, size in sizes if is_basis_exception(series, size) == excepted]
        if basis and formula and rows:
            yield from _equals("dbse_basis", series, rows, "dbse_basis_mm", formula)


def _equals(
    check: str, series: Series, rows: list[int], name: str, formula: str
) -> Iterator[Comparison]:
    figures = series.recipe.figure_values()
    inputs = [read for read in names_in(formula) if read not in figures]
    if not all(read in series.columns for read in (name, *inputs)):
        return
    operands = [series.columns[read].take(rows) for read in (name, *inputs)]

    @np.vectorize
    def ratio(value: float, *read: float) -> float:
        stated = compute(formula, figures | dict(zip(inputs, read, strict=True)))
        return 1.0 if value == stated else float(np.divide(value, stated))

    def explain(row: int) -> str:
        stated = compute(formula, figures | {o.name: o.values[row] for o in operands[1:]})
        value = operands[0].values[row]
        return f"{name} is {number(value)}; the vendor states {formula} = {number(stated)}"

    # Lengths add up exactly, so only the last digit of the result is in doubt.
    steps = [o.rounding * (not o.name.endswith("_mm")) for o in operands]
    if name.endswith("_mm"):
        finest = [[cell.first.resolution or 0 for cell in cells] for cells in operands[0].cells]
        steps[0] = 0.6 * np.array([min(found, default=0) for found in finest])
    tolerance = spread(ratio, [o.values for o in operands], steps) + _EPSILON
    ones = np.ones(len(rows))
    yield Comparison(
        check, operands, ratio, ones, ones, tolerance, explain, error_above=tolerance, exact=True,
    )  # fmt: skip
