"""Whole columns that are wrong: in another unit than their header says, or exchanged.

Such a column is as smooth as a right one, so it shows only against physical limits. Each likely
mistake is undone in turn, and the one that brings the series back within them is reported.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import log as ln

import numpy as np

from couplingdb.extract.records import Finding
from couplingdb.schema import quantities
from couplingdb.validate.comparison import FEWEST, log, number, quantile, spread
from couplingdb.validate.patterns import sister_rows
from couplingdb.validate.relations import applicable
from couplingdb.validate.series import GROWTH, Array, Series, printed_cells

Values = Mapping[str, Array]

# Prefixes; inch, pound, pound-foot, pound-inch and radian; GD² for J.
_FACTORS = (10, 100, 1e3, 1e4, 1e6, 1e9, 25.4, 2.205, 1.356, 8.851, 57.3, 4)
_FEWEST_SIZES = 3
_MANY = 10
# Sisters share a rating or a diameter, so none of these can differ sevenfold between them.
_ALIKE_IN_SISTERS = (*GROWTH, "torque_peak_nm", "inertia_kgm2")
_UNLIKE = ln(7)


@dataclass(frozen=True)
class _Breach:
    columns: list[str]
    evidence: str


@dataclass(frozen=True)
class _Mistake:
    columns: tuple[str, ...]
    # The printed columns as they would be without it.
    undone: dict[str, Array]


def set_aside_wrong_columns(
    series: Series, others: list[Series]
) -> tuple[Series, dict[tuple[str, ...], Finding]]:
    """The series without its wrong columns, and a finding for each mistake by its columns."""
    findings = {}
    for rows in _parts(series):
        while broken := next(_breaches(part := series.take(rows), others), None):
            wrong = _culprits(part, others, broken)
            findings[wrong] = _finding(part, wrong, broken.evidence)
            series = series.without(wrong)
    return series, findings


def _parts(series: Series) -> list[tuple[int, ...]]:
    """All rows, and then those of each table that is printed in parts with their own headers."""
    parts = defaultdict(list)
    for row, coupling in enumerate(series.couplings):
        for table, source in coupling.listed_in.items():
            parts[table, source.table_no].append(row)
    return list(dict.fromkeys([tuple(range(len(series.couplings))), *map(tuple, parts.values())]))


def _culprits(series: Series, others: list[Series], broken: _Breach) -> tuple[str, ...]:
    suspects = {cell for name in broken.columns for cell in printed_cells(name, series.formulas)}
    mistakes = list(_mistakes(series, [name for name in series.printed if name in suspects]))
    if not mistakes:
        return tuple(broken.columns)
    return mistakes[np.argmin(_misfit(series, others, mistakes).round(6))].columns


def _breaches(series: Series, others: list[Series]) -> Iterator[_Breach]:
    """Limits that so many sizes miss that it cannot be misprints."""
    values = {name: column.values for name, column in series.columns.items()}
    for relation in applicable(series):
        read = [values[name] for name in relation.columns]
        actual, rounding = relation(*read), np.zeros(1)
        if relation.kind == "exact":
            rounding = spread(
                relation, read, [series.columns[n].rounding for n in relation.columns]
            )
        outside = _outside(actual, relation.low, relation.high, rounding)
        if _most(outside, actual) or (relation.kind != "exact" and outside.sum() >= _MANY):
            evidence = f"{relation.formula} is about {_typical(actual, outside)}"
            yield _Breach(
                relation.columns, f"{relation.check}: {evidence}; it should be {relation.limits}"
            )
    for name, column in series.columns.items():
        if limits := quantities().get(name):
            outside = _outside(column.values, limits.min, limits.max)
            if _most(outside, column.values) or outside.sum() >= _MANY:
                typical = f"{_typical(column.values, outside)} {limits.unit}"
                yield _Breach([name], f"range: {name} cannot be {typical}")
        if (
            name in GROWTH
            and len(series.couplings) >= FEWEST
            and _backwards(series, name, values) > 0.7
        ):
            way = "falls" if GROWTH[name] > 0 else "rises"
            yield _Breach([name], f"direction: {name} {way} as the sizes grow")
    for sister in others:
        ratios = _sister_ratios(
            series, sister, {n: values[n] for n in _ALIKE_IN_SISTERS if n in values}
        )
        if any(abs(ratios.get(name, 1)) < 1e-9 for name in GROWTH):
            # The limits above are tight on the high side, so it is the lower one that is wrong.
            for name in (name for name, ratio in ratios.items() if ratio < -_UNLIKE):
                times = number(float(np.exp(-ratios[name])))
                yield _Breach([name], f"sister_series: {sister.name} has {times} times the {name}")


def _typical(values: Array, outside: Array) -> str:
    return number(float(np.median(values[outside > 0])))


def _outside(
    values: Array, low: float | None, high: float | None, tolerance: Array | float = 0
) -> Array:
    slack = np.exp(tolerance + 1e-9)
    return np.asarray((values * slack < (low or 0)) | (values / slack > (high or np.inf)), float)


def _most(outside: Array, values: Array) -> bool:
    return bool(outside.sum() >= _FEWEST_SIZES and 2 * outside.sum() > np.isfinite(values).sum())


def _backwards(series: Series, name: str, values: Values) -> Array:
    """The share of steps to the next size that run against the column's usual way."""
    families = np.array(series.families)
    steps = GROWTH[name] * np.diff(values[name])[..., families[1:] == families[:-1]]
    return np.asarray((steps < 0).sum(axis=-1) / max(steps.shape[-1], 1))


def _sister_ratios(series: Series, sister: Series, values: Values) -> dict[str, Array]:
    ours, theirs = sister_rows(series, sister)
    return {
        name: quantile(log(values[name][..., ours] / column.values[theirs]), 0.5)
        for name, column in sister.printed.items()
        if ours and name in values
    }


def _mistakes(series: Series, suspects: list[str]) -> Iterator[_Mistake]:
    """A wrong unit comes first, being the simpler explanation where both fit."""
    printed = series.printed
    for name in suspects:
        for factor in (*_FACTORS, *(1 / factor for factor in _FACTORS)):
            yield _Mistake((name,), {name: printed[name].values * factor})
    units = {}
    for name, column in printed.items():
        cells = (cell.first for cells in column.cells for cell in cells)
        if cell := next((cell for cell in cells if cell.number and cell.value), None):
            units[name] = (
                (cell.value or 1) / (cell.number or 1),
                cell.source and cell.source.table_no,
            )
    for a in (name for name in suspects if name in units):
        for b in (name for name in units if name != a and units[name][1] == units[a][1]):
            # The figures changed places; the units stayed in the header.
            scale = units[a][0] / units[b][0]
            yield _Mistake((a, b), {a: printed[b].values * scale, b: printed[a].values / scale})


def _misfit(series: Series, others: list[Series], mistakes: list[_Mistake]) -> Array:
    """For each mistake, how badly the series fits once it is undone."""
    values = {
        name: np.array([_undone(series, name, m) for m in mistakes]) for name in series.columns
    }
    misfit = np.zeros(len(mistakes))
    for relation in applicable(series):
        actual = relation(*(values[name] for name in relation.columns))
        misfit += _outside(actual, relation.low, relation.high).mean(axis=-1)
        if relation.kind in ("exact", "material", "steady"):
            scatter = quantile(log(actual), 0.8) - quantile(log(actual), 0.25)
            misfit += np.fmin(scatter, 0.5)
        if relation.low and relation.high < np.inf:
            off_centre = abs(quantile(log(actual), 0.5) - ln(relation.low * relation.high) / 2)
            misfit += 0.02 * np.fmin(off_centre / ln(relation.high / relation.low), 1)
    for name, column in quantities().items():
        if name in values:
            misfit += _outside(values[name], column.min, column.max).mean(axis=-1)
        if name in values and name in GROWTH:
            misfit += _backwards(series, name, values)
    for sister in others:
        for ratio in _sister_ratios(series, sister, values).values():
            misfit += 0.2 * np.fmin(abs(ratio), 2)
    return misfit


def _undone(series: Series, name: str, mistake: _Mistake) -> Array:
    if name not in series.formulas or not set(printed_cells(name, series.formulas)) & {
        *mistake.columns
    }:
        return mistake.undone.get(name, series.columns[name].values)
    rows = (
        {n: float(v[row]) for n, v in mistake.undone.items()}
        for row in range(len(series.couplings))
    )
    return np.array(
        [series.value_if(c, name, row) for c, row in zip(series.couplings, rows, strict=True)]
    )


def _finding(series: Series, wrong: tuple[str, ...], evidence: str) -> Finding:
    cell = next(c.observed[wrong[0]] for c in series.couplings if wrong[0] in c.observed)
    if len(wrong) == 2:
        check, fault = "column_exchange", f"{wrong[0]} and {wrong[1]} seem to be exchanged"
    else:
        unit = f" than `{cell.unit}`" if cell.unit else ""
        check, fault = (
            "column_unit",
            f"all of {wrong[0]} seems to be in another unit{unit}, or to be another quantity",
        )
    message = f"{fault}. {evidence}. Check the header and the recipe's mapping."
    return Finding(
        "error", check, message, series.name, None, wrong[0], cell.header, None, cell.source
    )
