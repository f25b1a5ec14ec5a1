"""Tables lined up with spaces."""

import shutil
import subprocess

import pytest

from couplingdb.read import read_document
from couplingdb.read.aligned import find_aligned_tables
from pdf_pages import PROSE, header_paths, texts

RATINGS = """\
Series A ratings

            Torque at full load
  Size     Nominal        Peak      Speed    Inertia
                                                  2
              Nm           Nm        rpm      [kgm ]
  K 10       1 300       1 700     36 000      0.007
  K 20      12 500      16 300      9 800
  K 30     140 000     182 000      7 100       1.25
"""
ROWS = [
    ["K 10", "1 300", "1 700", "36 000", "0.007"],
    ["K 20", "12 500", "16 300", "9 800", ""],
    ["K 30", "140 000", "182 000", "7 100", "1.25"],
]


def tables(text):
    return find_aligned_tables(text.split("\n"))


def test_cells_header_and_caption():
    (table,) = tables(RATINGS)
    assert table.caption == "Series A ratings"
    assert texts(table)[2:] == ROWS
    assert header_paths(table, 2)[1:] == [
        ["Torque at full load", "Nominal\nNm"],
        ["Torque at full load", "Peak\nNm"],
        ["Speed\nrpm"],
        ["Inertia\n[kgm²]"],
    ]


def test_a_location_leads_to_the_text():
    lines = f"Introduction\n\f{RATINGS}".split("\n")
    (table,) = find_aligned_tables(lines)
    for cell in table.cells:
        printed = lines[cell.location.line - 1][cell.location.column - 1 :]
        assert printed.lstrip().startswith(cell.text.split("\n")[0])


def test_a_table_continues_after_a_form_feed():
    more = "\fK 40   210 000   273 000   6 200   2.50\n"
    (table,) = tables(RATINGS + more)
    assert texts(table)[2:] == [*ROWS, ["K 40", "210 000", "273 000", "6 200", "2.50"]]
    assert table.grid[-1][0].location.line == 10


def test_lines_of_dashes_are_rules():
    text = """\
Size   Bore   Mass
----   ----   ----
K1       20    1.5
K2       35    2.5
K3       50    4.0"""
    assert texts(tables(text)[0]) == [
        ["Size", "Bore", "Mass"],
        ["K1", "20", "1.5"],
        ["K2", "35", "2.5"],
        ["K3", "50", "4.0"],
    ]


def test_a_header_that_drifted_is_matched_by_order():
    text = """\
Size      A      B      C      D
K1          86     54     36        51
K2         105     69     46        70
K3         130     90     65        90"""
    assert texts(tables(text)[0])[:2] == [
        ["Size", "A", "B", "C", "D"],
        ["K1", "86", "54", "36", "51"],
    ]


@pytest.mark.parametrize(
    "text",
    [
        f"{PROSE} {PROSE}\n" * 20,
        "\n".join(f"{PROSE[n : n + 45]:50}{PROSE[n + 90 : n + 135]}" for n in range(30)),
        "\n".join(f"  {n}.   Tighten the bolts to {n * 20} Nm and check them" for n in range(1, 9)),
        "\n".join(
            f"2.1.{n}    The coupling shall carry the load of case {n}." for n in range(1, 9)
        ),
        "",
    ],
    ids=["sentences", "two columns", "list", "clauses", "empty"],
)
def test_prose_gives_no_table(text):
    assert tables(text) == []


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler's pdftotext")
def test_converted_catalogs_have_the_rows_of_their_pdfs(shared, tmp_path):
    def rows(path):
        grids = (texts(table) for table in read_document(path).tables)
        return [row for grid in grids for row in grid if row[-1][:1].isdigit()]

    for pdf in sorted((shared / "typeset").glob("*.pdf")):
        subprocess.run(["pdftotext", "-layout", pdf, tmp_path / "catalog.txt"], check=True)
        assert rows(tmp_path / "catalog.txt") == rows(pdf) != []
