"""Whole columns that are wrong: in another unit than their header says, or exchanged.

Such a column is as smooth as a right one, so it shows only against physical limits. Each likely
mistake is undone in turn, and the one that brings the series back within them is reported.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from math import log as ln

import numpy as np

from couplingdb.extract.records import Finding
from couplingdb.schema import quantities
from couplingdb.validate.comparison import FEWEST, log, number, quantile, spread
from couplingdb.validate.patterns import sister_rows
from couplingdb.validate.relations import RELATIONS, Relation
from couplingdb.validate.series import GROWTH, Array, Series, printed_cells

Values = Mapping[str, Array]

# Prefixes; inch, pound, pound-foot, pound-inch and radian; GD² for J.
_FACTORS = (10, 100, 1e3, 1e4, 1e6, 1e9, 25.4, 2.205, 1.356, 8.851, 57.3, 4)
_FEWEST_SIZES = 3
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
    while broken := next(_breaches(series, others), None):
        suspects = {
            cell for name in broken.columns for cell in printed_cells(name, series.formulas)
        }
        mistakes = list(_mistakes(series, [name for name in series.printed if name in suspects]))
        wrong = tuple(broken.columns)
        if mistakes:
            wrong = mistakes[np.argmin(_misfit(series, others, mistakes).round(6))].columns
        findings[wrong] = _finding(series, wrong, broken.evidence)
        sound = {
            name: column
            for name, column in series.columns.items()
            if not {name, *printed_cells(name, series.formulas)} & set(wrong)
        }
        series = replace(series, columns=sound)
    return series, findings


def _breaches(series: Series, others: list[Series]) -> Iterator[_Breach]:
    """Limits that most sizes of the series miss."""
    values = {name: column.values for name, column in series.columns.items()}
    for relation in _applicable(values):
        read = [values[name] for name in relation.columns]
        actual = relation(*read)
        if _most(_outside(actual, relation.low, relation.high), actual):
            steps = [
                series.columns[n].rounding * (relation.kind == "exact") for n in relation.columns
            ]
            if _most(
                _outside(actual, relation.low, relation.high, spread(relation, read, steps)), actual
            ):
                typical = number(float(quantile(actual, 0.5)))
                evidence = f"{relation.formula} is about {typical}; it should be {relation.limits}"
                yield _Breach(relation.columns, f"{relation.check}: {evidence}")
    for name, column in quantities().items():
        if name in values and _most(_outside(values[name], column.min, column.max), values[name]):
            yield _Breach(
                [name],
                f"range: {name} is about {number(float(quantile(values[name], 0.5)))} {column.unit}",
            )
    for name in GROWTH:
        if (
            name in values
            and len(series.couplings) >= FEWEST
            and _backwards(series, name, values) > 0.7
        ):
            way = "falls" if GROWTH[name] > 0 else "rises"
            yield _Breach([name], f"direction: {name} {way} as the sizes grow")
    for sister in others:
        ratios = _sister_ratios(series, sister, values)
        if any(abs(ratios.get(name, 1)) < 1e-9 for name in GROWTH):
            # The limits above are tight on the high side, so it is the lower one that is wrong.
            for name in (name for name in _ALIKE_IN_SISTERS if ratios.get(name, 0) < -_UNLIKE):
                times = number(float(np.exp(-ratios[name])))
                yield _Breach([name], f"sister_series: {sister.name} has {times} times the {name}")


def _applicable(values: Values) -> list[Relation]:
    return [r for r in RELATIONS if all(name in values for name in r.columns)]


def _outside(
    values: Array, low: float | None, high: float | None, tolerance: Array | float = 1e-9
) -> Array:
    slack = np.exp(tolerance)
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
    for relation in _applicable(values):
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
