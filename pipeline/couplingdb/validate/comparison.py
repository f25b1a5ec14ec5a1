"""What every cross-check comes down to: for each size, a figure and where it should lie."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from couplingdb.extract.records import Severity
from couplingdb.validate.series import Array, Cell, Column, Rows

# Nothing is learned from fewer sizes than this.
FEWEST = 5
_NEIGHBOURS = 4
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Comparison:
    """`function` of the operands should lie between `low` and `high`, row by row.

    Misses and tolerances are logarithms of ratios, so 0.05 is about 5 %.
    """

    check: str
    operands: Sequence[Column]
    function: Callable[..., Array]
    low: Array
    high: Array
    tolerance: Array
    # The evidence, in words, for a row that fails.
    explain: Callable[[int], str]
    # A miss beyond this is an error; up to it, a warning.
    error_above: Array | None = None
    # A pattern of this series and no law, so the other evidence may overrule it.
    learned: bool = False
    # Holds to the printed rounding, so it can vouch for a value.
    exact: bool = False

    @cached_property
    def actual(self) -> Array:
        return figure(self.function, self.operands)

    @cached_property
    def miss(self) -> Array:
        """NaN where it could not run."""
        actual = log(self.actual)
        return actual - np.clip(actual, np.log(self.low), np.log(self.high))

    @cached_property
    def failed(self) -> list[int]:
        return list(np.flatnonzero(np.abs(self.miss) > self.tolerance))

    def predicts(self, row: int) -> bool:
        """Whether it gives a value and not only a limit."""
        return bool(self.low[row] == self.high[row])

    def severity(self, row: int) -> Severity:
        broken = self.error_above is not None and abs(self.miss[row]) > self.error_above[row]
        return "error" if broken else "warning"

    def cells(self, row: int) -> list[Cell]:
        return [cell for operand in self.operands for cell in operand.cells[row]]

    def miss_if(self, row: int, cell: Cell, value: float) -> float:
        values = [np.array([operand.value_if(row, cell, value)]) for operand in self.operands]
        actual = log(self.function(*values))[0]
        return float(actual - min(max(actual, np.log(self.low[row])), np.log(self.high[row])))

    def solve(self, row: int, cell: Cell) -> float | None:
        """The value of `cell` that would satisfy this row, by the secant method."""
        printed = cell.first.value or 1.0
        for start in (printed, printed / 10, printed * 10, printed / 1000):
            old, new = abs(start), abs(start) * 1.001
            before = self.miss_if(row, cell, old)
            for _ in range(20):
                after = self.miss_if(row, cell, new)
                if abs(after) < 1e-7:
                    return new
                if not abs(after - before) > 0:
                    break
                step = np.clip(after * np.log(new / old) / (before - after), -12, 12)
                old, new, before = new, float(new * np.exp(step)), after
        return None


def log(values: Array) -> Array:
    """Zero and less count as very small, so that they miss by far and do not go unchecked."""
    return np.log(np.maximum(values, _TINY))


def figure(function: Callable[..., Array], operands: Sequence[Column]) -> Array:
    """NaN where a value is missing, or where cells would only be compared with themselves."""
    values = np.array(function(*(operand.values for operand in operands)), dtype=float)
    if sum(len(o.all_cells) for o in operands) > len(set().union(*(o.all_cells for o in operands))):
        for row, cells in enumerate(zip(*(operand.cells for operand in operands), strict=True)):
            if any(cells) and len(set(cells)) < len(cells):
                values[row] = np.nan
    return values


def spread(function: Callable[..., Array], values: list[Array], steps: list[Array]) -> Array:
    """How far the figure moves if each value in turn moves by its step."""
    actual = log(function(*values))
    moves = [
        log(function(*values[:at], values[at] + step, *values[at + 1 :])) - actual
        for at, step in enumerate(steps)
    ]
    total: Array = np.abs(moves).sum(axis=0)
    return np.nan_to_num(total, posinf=0)


def quantile(values: Array, share: float) -> Array:
    """Along the last axis, without the NaNs; several times faster than numpy's nanquantile."""
    ordered = np.sort(values, axis=-1)
    flat = ordered.reshape(-1, ordered.shape[-1])
    at = share * np.maximum((flat == flat).sum(axis=-1) - 1, 0)
    rows, below = np.arange(len(flat)), at.astype(int)
    above = np.ceil(at).astype(int) if share == 0.5 else below
    result: Array = ((flat[rows, below] + flat[rows, above]) / 2).reshape(ordered.shape[:-1])
    return result


@lru_cache(maxsize=256)
def _neighbours(known: bytes, groups: tuple[Hashable, ...]) -> tuple[Rows, NDArray[np.bool_]]:
    rows = np.arange(len(groups))
    group = np.array([groups.index(name) for name in groups])
    distance = np.abs(rows[:, None] - rows) + len(rows) * (group[:, None] != group)
    usable = np.frombuffer(known, dtype=bool) & (rows[:, None] != rows)
    nearest = np.argsort(np.where(usable, distance, np.inf), kind="stable")[:, :_NEIGHBOURS]
    akin = group[nearest] == group[:, None]
    between = (akin & (nearest < rows[:, None])).any(1) & (akin & (nearest > rows[:, None])).any(1)
    return nearest, ~between


def neighbours(values: Array, groups: Sequence[Hashable]) -> tuple[Rows, NDArray[np.bool_]]:
    """For each row, the nearest others that have a value, and whether it ends its group."""
    return _neighbours(np.isfinite(values).tobytes(), tuple(groups))


def number(value: float) -> str:
    """Four significant digits, or all the whole ones."""
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e12 else f"{value:.4g}"
