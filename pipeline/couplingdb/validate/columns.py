"""Whole columns that are wrong: in another unit than their header says, or exchanged.

Such a column is as smooth as a right one, so it shows only against physical limits. Each likely
mistake is undone in turn, and the one that brings the series back within them is reported.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from math import log as ln

import numpy as np

from couplingdb.extract.records import Finding, Observation, finding_at
from couplingdb.schema import quantities
from couplingdb.validate.comparison import FEWEST, log, number, quantile, spread
from couplingdb.validate.patterns import sister_rows
from couplingdb.validate.relations import Relation, applicable
from couplingdb.validate.series import GROWTH, Array, Column, Series, printed_cells

Values = Mapping[str, Array]

# Prefixes; inch, pound, pound-foot, pound-inch and radian; GD² for J.
_FACTORS = (10, 100, 1e3, 1e4, 1e6, 1e9, 25.4, 2.205, 1.356, 8.851, 57.3, 4)
_FEWEST_SIZES = 3
_MANY = 10
_MOSTLY = 0.7
# Sisters share a rating or a diameter, so none of these can differ sevenfold between them.
_ALIKE_IN_SISTERS = (*GROWTH, "torque_peak_nm", "inertia_kgm2")
_UNLIKE = ln(7)
# Rim speed and the like may drift far over a series. These may not.
_NEVER_DRIFT = ("gyration", "peak_ratio")
_DRIFT = 1.35


@dataclass(frozen=True)
class _Symptom:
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
        while broken := next(_symptoms(part := series.take(rows), others), None):
            wrong = _culprits(part, others, broken, _printed_within(series, rows))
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


def _printed_within(series: Series, rows: Sequence[int]) -> list[str]:
    """The columns whose header serves these rows alone."""

    def tables(column: Column) -> set[int | None]:
        return {o.source.table_no for o in _observed(column) if o.source}

    rest = [row for row in range(len(series.couplings)) if row not in rows]
    return [
        name
        for name, column in series.printed.items()
        if tables(column.take(rows)).isdisjoint(tables(column.take(rest)))
    ]


def _culprits(
    series: Series, others: list[Series], broken: _Symptom, likely: list[str]
) -> tuple[str, ...]:
    suspects = {cell for name in broken.columns for cell in printed_cells(name, series.formulas)}
    suspects = suspects.intersection(likely) or suspects
    mistakes = list(_mistakes(series, [name for name in series.printed if name in suspects]))
    if not mistakes:
        return (broken.columns[0],)
    return mistakes[np.argmin(_misfit(series, others, mistakes).round(6))].columns


def _symptoms(series: Series, others: list[Series]) -> Iterator[_Symptom]:
    """Limits that so many sizes miss that it cannot be misprints."""
    for relation in applicable(series):
        if fault := _broken(relation, [series.columns[name] for name in relation.columns]):
            yield _Symptom(relation.columns, f"{relation.check}: {relation.formula} {fault}")
    values = {name: column.values for name, column in series.columns.items()}
    for name, limits in quantities().items():
        if name in values and _most(_outside(values[name], limits.min, limits.max), values[name]):
            typical = number(np.nanmedian(values[name]))
            yield _Symptom([name], f"range: {name} cannot be about {typical} {limits.unit}")
    for name in GROWTH if len(series.couplings) >= FEWEST else ():
        if name in values and _backwards(series, name, values) > _MOSTLY:
            way = "falls" if GROWTH[name] > 0 else "rises"
            yield _Symptom([name], f"reversal: {name} {way} as the sizes grow")
    alike = {name: values[name] for name in _ALIKE_IN_SISTERS if name in values}
    for sister in others:
        ratios = _sister_ratios(series, sister, alike)
        if any(abs(ratios[name]) < 1e-9 for name in GROWTH if name in ratios):
            # The limits above are tight on the high side, so it is the lower one that is wrong.
            for name in (name for name, ratio in ratios.items() if ratio < -_UNLIKE):
                times = number(float(np.exp(-ratios[name])))
                yield _Symptom([name], f"sister_series: {sister.name} has {times} times the {name}")


def _broken(relation: Relation, operands: list[Column]) -> str | None:
    values = [operand.values for operand in operands]
    actual, exact = relation(*values), relation.kind == "exact"
    rounding = spread(relation, values, [o.rounding for o in operands]) if exact else 0
    outside = _outside(actual, relation.low, relation.high, rounding)
    if _most(outside, actual) or (not exact and outside.sum() >= _MANY):
        return f"is about {number(np.median(actual[outside > 0]))}; it should be {relation.limits}"
    if relation.check in _NEVER_DRIFT and np.isfinite(actual).sum() >= FEWEST:
        middle = float(quantile(actual, 0.5))
        if _most(_outside(actual, middle / _DRIFT, middle * _DRIFT), actual):
            span = f"{number(np.nanmin(actual))} to {number(np.nanmax(actual))}"
            return f"runs from {span}; it should be steady"
    return None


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
    read = {n: o for n, c in printed.items() for o in _observed(c) if o.number and o.value}
    tables = {name: o.source and o.source.table_no for name, o in read.items()}
    units = {name: (o.value or 1) / (o.number or 1) for name, o in read.items()}
    for a, b in permutations(read, 2):
        if a in suspects and tables[a] == tables[b]:
            # The figures changed places; the units stayed in the header.
            scale = units[a] / units[b]
            yield _Mistake((a, b), {a: printed[b].values * scale, b: printed[a].values / scale})


def _observed(column: Column) -> list[Observation]:
    return [c.observed[column.name] for c in column.couplings if column.name in c.observed]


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
    inputs = printed_cells(name, series.formulas)
    if inputs == [name] or set(inputs).isdisjoint(mistake.columns):
        return mistake.undone.get(name, series.columns[name].values)
    derived = [
        series.value_if(coupling, name, {n: float(v[row]) for n, v in mistake.undone.items()})
        for row, coupling in enumerate(series.couplings)
    ]
    return np.array(derived)


def _finding(series: Series, wrong: tuple[str, ...], evidence: str) -> Finding:
    cell = _observed(series.columns[wrong[0]])[0]
    check, fault = "column_exchange", f"{' and '.join(wrong)} seem to be exchanged"
    if len(wrong) == 1:
        check = "column_unit"
        unit = cell.unit or cell.value_unit
        fault = f"{wrong[0]} seems to be in another unit than `{unit}`, or to be another quantity"
    message = f"{fault}. {evidence}. Check the header and the recipe's mapping."
    return replace(finding_at(cell, "error", check, message), size=None, printed=cell.header)
