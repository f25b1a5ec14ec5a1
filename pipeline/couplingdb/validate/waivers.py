"""Apply an edition's waivers to its findings."""

from dataclasses import replace

from couplingdb.extract.corrections import Accept, stale
from couplingdb.extract.records import Finding


def waive(findings: list[Finding], waivers: list[Accept]) -> list[Finding]:
    """An accepted finding stays on record as info. A waiver that answers nothing is an error."""
    result = []
    for finding in findings:
        waiver = next((waiver for waiver in waivers if waiver.answers(finding)), None)
        result.append(
            replace(finding, severity="info", waiver=waiver.reason) if waiver else finding
        )
    return result + [
        stale(waiver, f"there is no such `{waiver.check}` finding that can be accepted")
        for waiver in waivers
        if not any(map(waiver.answers, findings))
    ]
