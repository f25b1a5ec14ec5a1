"""The validation report."""

import html
import json
from collections.abc import Mapping
from pathlib import Path

from couplingdb.store.database import Database


def write_report(
    database: Database, documents: Mapping[tuple[str, str], Path], target: Path
) -> list[Path]:
    """Writes the page, and its findings as JSON beside it. Gives the files written."""
    findings = json.dumps(database.sql("FROM finding_history"), indent=1)
    target.write_text(f"<pre>{html.escape(findings)}</pre>", encoding="utf-8")
    target.with_suffix(".json").write_text(findings, encoding="utf-8")
    return [target, target.with_suffix(".json")]
