"""Validate one extracted edition."""

from itertools import combinations

import numpy as np

from couplingdb.extract.corrections import Corrections
from couplingdb.extract.records import Extraction, Finding
from couplingdb.validate import laws, patterns
from couplingdb.validate.blame import blame
from couplingdb.validate.comparison import Comparison
from couplingdb.validate.completeness import required, same_sizes
from couplingdb.validate.contract import breaches
from couplingdb.validate.results import Validation
from couplingdb.validate.series import Series, all_series
from couplingdb.validate.waivers import waive


@np.errstate(all="ignore")
def validate(extraction: Extraction, corrections: Corrections) -> Validation:
    catalog = all_series(extraction)
    findings = list(extraction.findings)
    for series in catalog:
        findings += same_sizes(extraction, series.couplings)
        findings += list(required(extraction, series.couplings, findings))
    findings += blame(_compare(catalog)).values()
    for b in breaches(extraction):
        findings.append(
            Finding("error", b.check, b.message, b.coupling.series, b.coupling.size, b.column)
        )
    findings = waive(findings, corrections.accept)
    findings.sort(key=lambda finding: ["error", "warning", "info"].index(finding.severity))
    return Validation(findings, {}, [])


def _compare(catalog: list[Series]) -> list[Comparison]:
    checks = (
        laws.relations,
        laws.dbse_basis,
        laws.statements,
        patterns.sister_sizes,
        patterns.trends,
    )
    return [
        comparison for series in catalog for check in checks for comparison in check(series)
    ] + [
        comparison
        for pair in combinations(catalog, 2)
        for comparison in patterns.sister_series(*pair)
    ]
