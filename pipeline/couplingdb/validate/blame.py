"""From failed comparisons to the cells at fault: one finding for each bad cell.

A suspect is given the value that a failed comparison asks for, and all comparisons that read it
are weighed again. The cell whose change mends the most, and breaks the least, is blamed.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import floor, isnan, log1p, log10

from couplingdb.extract.records import Finding, Severity, finding_at
from couplingdb.units import fixed_unit
from couplingdb.validate.comparison import Comparison, number
from couplingdb.validate.series import Cell, is_rating

Test = tuple[Comparison, int]

# How many times off its expected value a cell must be for an error. A dropped or doubled digit
# gives 5 to 20. Stiffnesses and misalignment limits jump between designs, and ratings do not.
_SLIP_IN_RATING = 3.5
_SLIP_ELSEWHERE = 6.5
# A slip must also miss by this many tolerances, or the series is merely irregular.
_CLEAR = 1.5
# Where the evidence is even, it is the cell that a check is about.
_SUBJECT = 1.0
_MOST_EVIDENCE = 3
# The widest tolerance at which a check may stand in for an unreadable cell.
_SHARP = 0.05


@dataclass(frozen=True)
class _Suspicion:
    cell: Cell
    gain: float
    # The failed tests that read the cell, and those of them that its change would mend.
    failed: list[Test]
    mended: list[Test]
    # Whether the change would fail a sharper test, which the printed value passes.
    contradicted: bool = False


def blame(comparisons: list[Comparison]) -> dict[Cell, Finding]:
    failed = [(comparison, row) for comparison in comparisons for row in comparison.failed]
    suspects = dict.fromkeys(cell for comparison, row in failed for cell in comparison.cells(row))
    suspicions = [_weigh(cell, _tests_of(cell, comparisons)) for cell in suspects]
    findings: dict[Cell, Finding] = {}
    explained: set[Test] = set()
    for suspicion in sorted(suspicions, key=lambda s: -round(s.gain, 3)):
        open_ = [test for test in suspicion.failed if test not in explained]
        is_law = any(not comparison.learned for comparison, _ in open_)
        is_odd = not suspicion.contradicted and not explained.issuperset(suspicion.mended)
        if is_law or is_odd:
            findings[suspicion.cell] = _finding(suspicion.cell, open_)
            explained.update(open_)
    return findings


def _tests_of(cell: Cell, comparisons: list[Comparison]) -> list[Test]:
    return list(
        dict.fromkeys(
            (comparison, row)
            for comparison in comparisons
            for operand in comparison.operands
            if cell in operand.all_cells
            for row, cells in enumerate(operand.cells)
            if cell in cells
        )
    )


def _weigh(cell: Cell, tests: list[Test]) -> _Suspicion:
    tests = [(c, row) for c, row in tests if not isnan(c.miss[row])]
    failed = [(c, row) for c, row in tests if row in c.failed]
    before = sum(_cost(c.miss[row], c.tolerance[row]) for c, row in tests)
    before += _SUBJECT * any(cell in c.operands[0].cells[row] for c, row in failed)
    best = _Suspicion(cell, -1e9, failed, [])
    for comparison, at in _sharpest(failed)[:_MOST_EVIDENCE]:
        if (value := comparison.solve(at, cell)) is not None:
            after = {(c, row): c.miss_if(row, cell, value) for c, row in tests}
            gain = before - sum(_cost(miss, c.tolerance[row]) for (c, row), miss in after.items())
            mended = [(c, row) for c, row in failed if abs(after[c, row]) <= c.tolerance[row]]
            if gain > best.gain:
                contradicted = any(
                    c.predicts(row) and c.tolerance[row] < min(abs(miss), comparison.tolerance[at])
                    for (c, row), miss in after.items()
                    if (c, row) not in failed
                )
                best = _Suspicion(cell, gain, failed, mended, contradicted)
    return best


def _cost(miss: float, tolerance: float) -> float:
    """Grows slowly, so that no single comparison outvotes all the others."""
    tolerances = 500 if isnan(miss) else min(abs(miss) / max(tolerance, 0.01), 500)
    return log1p(4 * tolerances**2)


def _sharpest(tests: list[Test]) -> list[Test]:
    """One row of each comparison: laws that give a value first, mere limits last."""
    rows = dict(reversed(tests)).items()
    return sorted(rows, key=lambda t: (not t[0].predicts(t[1]), t[0].learned, t[0].tolerance[t[1]]))


def _finding(cell: Cell, tests: list[Test]) -> Finding:
    tests = _sharpest(tests)
    broken = [(c, row) for c, row in tests if c.severity(row) == "error"]
    expected = _estimate(cell, tests)
    severity: Severity = "error" if broken or _is_slip(cell, expected, tests) else "warning"
    each_check: dict[str, Test] = {}
    for test in (*broken, *tests):
        each_check.setdefault(test[0].check, test)
    evidence = list(each_check.values())[:_MOST_EVIDENCE]
    reasons = [f"{c.check}: {c.explain(row)}" for c, row in evidence]
    doubt = "which does not fit"
    if expected:
        doubt = f"but about {_quantity(cell, expected)} is expected"
    message = f"{reading(cell)}, {doubt}. {'. '.join(reasons)}.{cell.reach}"
    return finding_at(cell.first, severity, evidence[0][0].check, message, expected)


def _estimate(cell: Cell, tests: list[Test]) -> float | None:
    """The value that the sharpest of these tests asks for, to the printed precision."""
    for comparison, row in _sharpest(tests):
        if comparison.predicts(row) and (value := comparison.solve(row, cell)):
            digits = 4 if comparison.tolerance[row] < 0.02 else 3
            return round(value, digits - 1 - floor(log10(value)))
    return None


def _is_slip(cell: Cell, expected: float | None, tests: list[Test]) -> bool:
    value, rounding = cell.first.value, (cell.first.resolution or 0) / 2
    if not expected or not value or value < 0:
        return False
    factor = max(expected / (value + rounding), (value - rounding) / expected)
    clear = any(abs(c.miss[row]) > _CLEAR * c.tolerance[row] for c, row in tests)
    slip = _SLIP_IN_RATING if is_rating(cell.first.column or "") else _SLIP_ELSEWHERE
    return clear and factor > slip


def _quantity(cell: Cell, value: float) -> str:
    return f"{number(value)} {fixed_unit(cell.first.column or '')}"


def reading(cell: Cell) -> str:
    verb = "is corrected to" if cell.first.status == "corrected" else "reads as"
    return f"`{cell.first.text}` {verb} {_quantity(cell, cell.first.value or 0)}"


def suggest(
    findings: list[Finding], cells: list[Cell], comparisons: list[Comparison]
) -> Iterator[Finding]:
    """Adds a value to each finding on a cell that has none, if the evidence is sharp enough."""
    empty = {(c.first.source, c.first.column): c for c in cells if c.first.value is None}
    for finding in findings:
        cell = empty.get((finding.source, finding.column))
        yield _hinted(finding, cell, comparisons) if cell and not finding.waiver else finding


def _hinted(finding: Finding, cell: Cell, comparisons: list[Comparison]) -> Finding:
    tests = [(c, row) for c, row in _tests_of(cell, comparisons) if c.tolerance[row] <= _SHARP]
    for comparison, row in _sharpest(tests):
        if expected := _estimate(cell, [(comparison, row)]):
            hint = f"{comparison.check} suggests about {_quantity(cell, expected)}"
            return replace(finding, message=f"{finding.message}; {hint}", expected=expected)
    return finding
