"""Validate one extracted edition."""

from couplingdb.extract.corrections import Corrections
from couplingdb.extract.records import Extraction
from couplingdb.validate.results import Validation
from couplingdb.validate.waivers import waive


def validate(extraction: Extraction, corrections: Corrections) -> Validation:
    findings = waive(extraction.findings, corrections.accept)
    findings.sort(key=lambda finding: ["error", "warning", "info"].index(finding.severity))
    return Validation(findings, {}, [])
