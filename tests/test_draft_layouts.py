"""Unedited drafts of made-up series, in the layouts that vendors use."""

import tomllib
from pathlib import Path

import pytest

from couplingdb import extract_document
from couplingdb.draft import draft_recipe
from draft_pages import save_html, save_pdf

LAYOUTS = tomllib.loads(Path(__file__).with_name("draft_layouts.toml").read_text(encoding="utf-8"))
# The figures are made up, so the physical cross-checks may object. Reading must not.
READING = {"parse", "unit", "size", "duplicate_size", "conflict", "blank", "unmapped_column"}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_draft_reads_what_is_clear_and_nothing_else(name, tmp_path):
    layout = LAYOUTS[name]
    if "pdf" in layout:
        page = save_pdf(tmp_path / "page.pdf", layout["page"], style=layout["pdf"])
    else:
        page = save_html(tmp_path / "page.html", layout["page"])
    drafted = draft_recipe(page, "new", layout["series"], workspace=tmp_path)
    extracted = extract_document("new", page, workspace=tmp_path)

    expected = dict(layout["gives"])
    key = layout["series"], expected.pop("size")
    [row] = [row for row in extracted.couplings if (row["series"], row["size"]) == key]
    values = {column: value for column, value in row.items() if isinstance(value, float)}
    assert values == pytest.approx(expected, rel=1e-4)
    assert drafted.couplings == extracted.couplings
    assert [f["message"] for f in extracted.findings if f["check"] in READING] == []
