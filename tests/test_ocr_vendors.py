"""A real page whose text is outlined, against its answer key."""

import csv
import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest

import couplingdb

NAME = "ozgun-t6"


@pytest.mark.skipif(not find_spec("rapidocr"), reason="needs the `ocr` extra")
def test_a_transposed_table_with_icons_for_labels_gives_its_values(shared, tmp_path):
    (tmp_path / "raw" / NAME).mkdir(parents=True)
    recipe = Path(__file__).parent / "scan_recipes" / f"{NAME}.toml"
    shutil.copy(recipe, tmp_path / "raw" / NAME / "recipe.toml")
    folder = shared / "vendor-pages"
    result = couplingdb.extract_document(NAME, folder / f"{NAME}.pdf", workspace=tmp_path)
    assert result.valid
    read = {row["size"]: row for row in result.couplings}
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["file"] == f"{NAME}.pdf"]
    expected = {(r["size"], c): float(v) for r in rows for c, v in list(r.items())[3:] if v}
    assert len(expected) == 51
    assert {(size, column): read[size][column] for size, column in expected} == expected
    by_icon = ["angular_max_deg", "axial_max_mm", "mass_kg", "inertia_kgm2"]
    assert [read["6"][column] for column in by_icon] == [1, 3.8, 21, 0.11]
