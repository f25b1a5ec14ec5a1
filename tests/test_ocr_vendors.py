"""Real pages whose text is outlined, against their answer key."""

import csv
import shutil
from importlib.util import find_spec
from pathlib import Path

import pytest

import couplingdb

pytestmark = pytest.mark.skipif(not find_spec("rapidocr"), reason="needs the `ocr` extra")


@pytest.mark.parametrize("name", ["ozgun-t6", "rathi-rb"])
def test_outlined_pages_give_their_values(shared, tmp_path, name):
    (tmp_path / "raw" / name).mkdir(parents=True)
    recipe = Path(__file__).parent / "scan_recipes" / f"{name}.toml"
    shutil.copy(recipe, tmp_path / "raw" / name / "recipe.toml")
    folder = shared / "vendor-pages"
    result = couplingdb.extract_document(name, folder / f"{name}.pdf", workspace=tmp_path)
    assert result.valid
    read = {row["size"]: row for row in result.couplings}
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["file"] == f"{name}.pdf"]
    expected = {(r["size"], c): float(v) for r in rows for c, v in list(r.items())[3:] if v}
    assert len(expected) > 30
    assert {(size, column): read[size][column] for size, column in expected} == expected
    if name == "ozgun-t6":
        # The rows whose label is an icon.
        columns = ["angular_max_deg", "axial_max_mm", "mass_kg", "inertia_kgm2"]
        assert [read["6"][column] for column in columns] == [1, 3.8, 21, 0.11]
