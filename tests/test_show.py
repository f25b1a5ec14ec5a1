import pytest

from couplingdb import open_database
from couplingdb.select.show import provenance


@pytest.fixture
def show(cli, built):
    return lambda *arguments: cli("show", *arguments, "--workspace", built)


def by_column(result):
    return {row["column"]: row for row in result.json}


def test_every_value_has_its_unit_printed_text_and_source(show, built):
    values = by_column(show("tlk", "750", "--format", "json"))
    torque = values["torque_nominal_nm"]
    assert (torque["value"], torque["unit"]) == (7100, "N·m")
    assert (torque["printed"], torque["printed_unit"]) == ("7.1", "kNm")
    assert (values["mass_kg"]["status"], values["mass_kg"]["value"]) == ("derived", 58.1)
    assert all(value["location"] and value["document"] for value in values.values())
    with open_database(built) as database:
        (row,) = database.sql("FROM couplings WHERE series = 'TLK' AND size = '0750'")
    for name, figure in row.items():
        assert not isinstance(figure, float) or values[name]["value"] == figure


def test_the_table_shows_formulas_and_repairs(show):
    text = show("BVB", "592-8").out
    assert max(map(len, text.splitlines())) <= 80
    assert "12 940" in text
    assert "repaired:" in text
    assert "transmission_unit_kg + 2 * standard_hub_kg" in show("TLK", "0750").out


def test_corrections_and_recognised_text_are_named():
    value = {"status": "corrected", "note": "misprint", "recognised": True, "confidence": 0.914}
    assert provenance(value) == "corrected: misprint; recognised by OCR, confidence 0.91"


def test_all_adds_the_lettered_dimensions(show):
    assert any(v["printed"] == "161" for v in show("TLK", "0750", "--all", "--format", "json").json)


def test_figures_at_a_dbse(show):
    rows = show("MTR", "324", "--dbse", "24in", "--units", "us", "--format", "json").json
    computed = {row["column"]: row for row in rows if row["status"] == "computed"}
    assert computed["mass_kg"]["unit"] == "lb"
    assert computed["mass_kg"]["value"] == pytest.approx((124 + 30.2 * 0.1496) / 0.45359237)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["ABC", "1"], "there are BVB, MHM"),
        (["MTR", "325"], "324"),
        (["MTR", "324", "--dbse", "250"], "at least 251 mm"),
        (["TOK", "305 F2.11,5", "--dbse", "250"], "no DBSE"),
        (["MTR", "324", "--edition", "1999"], "1999"),
        (["MTR", "324", "--edition", "2006"], "not in edition 2006"),
    ],
)
def test_what_cannot_be_shown(show, arguments, message):
    result = show(*arguments)
    assert result.status == 2
    assert message in result.said
