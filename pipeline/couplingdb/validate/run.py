"""Validate one extracted edition."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from couplingdb.extract.corrections import Corrections
from couplingdb.extract.records import Extraction, Finding, finding_at
from couplingdb.validate import laws, oddities, patterns, trends
from couplingdb.validate.blame import blame, reading, suggest
from couplingdb.validate.columns import set_aside_wrong_columns
from couplingdb.validate.comparison import Comparison
from couplingdb.validate.completeness import required, same_sizes
from couplingdb.validate.contract import Breach, breaches
from couplingdb.validate.coverage import check_runs, confirmed_cells, confirmed_values
from couplingdb.validate.results import Validation
from couplingdb.validate.series import Cell, Series, all_series, printed_cells
from couplingdb.validate.waivers import waive

_SEVERITIES = ["error", "warning", "info"]
_CHECKS_WITHIN_SERIES = (
    laws.relations,
    laws.dbse_basis,
    laws.statements,
    patterns.sister_sizes,
    trends.trends,
    trends.reversals,
)


# NaN stands for a missing value throughout, and a misprint may well divide by zero.
@np.errstate(all="ignore")
def validate(extraction: Extraction, corrections: Corrections) -> Validation:
    as_read = all_series(extraction)
    cells = list(dict.fromkeys(cell for series in as_read for cell in series.cells))
    breached = list(breaches(extraction))
    catalog, findings = _without_wrong_columns(as_read, breached)
    comparisons = _compare(catalog)
    blamed = blame(comparisons)
    for series in catalog:
        for cell in trends.knock_on_effects(series, blamed):
            del blamed[cell]
    findings += _add_breaches(catalog, breached, blamed)
    findings += _once_per_column(catalog, blamed)

    gaps = [finding for series in as_read for finding in required(series, extraction.findings)]
    empty = {(c.first.source, c.first.column): c for c in cells if c.first.value is None}
    for finding in _once_per_cell(extraction.findings, gaps):
        cell = (
            empty.pop((finding.source, finding.column), None)
            if finding.severity != "info"
            else None
        )
        findings.append(suggest(finding, cell, comparisons) if cell else finding)
    for series in as_read:
        findings += same_sizes(series)

    for series in catalog:
        findings += oddities.oddities(series, set(blamed))
    findings += oddities.power_offset(comparisons)
    levels = confirmed_cells(comparisons, set(blamed))
    open_cells = [c for c in cells if levels.get(c) != "exact" and c not in blamed]
    findings += oddities.doubtful_readings(open_cells)

    findings = waive(findings, corrections.accept)
    findings.sort(key=lambda finding: _SEVERITIES.index(finding.severity))
    return Validation(
        findings, confirmed_values(catalog, levels), list(check_runs(catalog, comparisons))
    )


def _without_wrong_columns(
    as_read: list[Series], breached: list[Breach]
) -> tuple[list[Series], list[Finding]]:
    catalog, findings = list(as_read), []
    for at, series in enumerate(as_read):
        catalog[at], wrong = set_aside_wrong_columns(series, catalog[:at] + catalog[at + 1 :])
        out_of_range = {
            name
            for breach in breached
            if breach.coupling.series == series.name and breach.column
            for name in (breach.column, *printed_cells(breach.column, series.formulas))
        }
        # As "range" it cannot be waived, which would publish what the contract forbids.
        findings += [
            finding if out_of_range.isdisjoint(columns) else replace(finding, check="range")
            for columns, finding in wrong.items()
        ]
    return catalog, findings


def _compare(catalog: list[Series]) -> list[Comparison]:
    within = [c for series in catalog for check in _CHECKS_WITHIN_SERIES for c in check(series)]
    return within + [c for pair in combinations(catalog, 2) for c in patterns.sister_series(*pair)]


def _add_breaches(
    catalog: list[Series], breached: list[Breach], blamed: dict[Cell, Finding]
) -> list[Finding]:
    """A breach joins the finding on its cell in `blamed`. Returns those that have no cell."""
    by_name, unplaced = {series.name: series for series in catalog}, []
    for breach in breached:
        coupling, series = breach.coupling, by_name[breach.coupling.series]
        column = series.columns.get(breach.column or "")
        if breach.check == "range" and not column:
            continue  # the whole column has its finding
        cells = column.cells[series.couplings.index(coupling)] if column else ()
        if not cells:
            unplaced.append(
                Finding(
                    "error", breach.check, breach.message, series.name, coupling.size, breach.column
                )
            )
            continue
        cell = next((cell for cell in cells if cell in blamed), cells[0])
        known = blamed.get(cell) or finding_at(
            cell.first, "error", "", f"{reading(cell)}.{cell.others}"
        )
        if known.check != breach.check:
            message = f"{breach.message}. {known.message}"
            blamed[cell] = replace(known, severity="error", check=breach.check, message=message)
    return unplaced


def _once_per_column(catalog: list[Series], blamed: dict[Cell, Finding]) -> Iterator[Finding]:
    """Where most cells of a column fail one check, the column or the statement is at fault."""
    alike = defaultdict(list)
    for finding in blamed.values():
        alike[finding.series, finding.column, finding.check].append(finding)
    by_name = {series.name: series for series in catalog}
    for (series, name, _), findings in alike.items():
        column = by_name[series or ""].columns.get(name or "")
        if column and len(findings) > max(3, len(column.all_cells) / 2):
            worst = min(findings, key=lambda finding: _SEVERITIES.index(finding.severity))
            message = f"{len(findings)} cells of this column fail alike. Size {worst.size}: {worst.message}"
            yield replace(worst, message=message, size=None, expected=None)
        else:
            yield from findings


def _once_per_cell(reported: list[Finding], gaps: Iterable[Finding]) -> list[Finding]:
    """A gap that extraction reported stays its finding, and is an error if either says so."""
    findings = list(reported)
    known = {(f.source, f.column): at for at, f in enumerate(findings) if f.severity != "info"}
    for gap in gaps:
        at = (
            known.setdefault((gap.source, gap.column), len(findings))
            if gap.source
            else len(findings)
        )
        if at == len(findings):
            findings.append(gap)
        elif gap.severity == "error":
            findings[at] = replace(findings[at], severity="error")
    return findings
