"""Finding tables and their cells, whatever the house style."""

import csv
import re

import pypdfium2
import pytest

from couplingdb.read import read_document
from pdf_pages import HEADER, STYLES, header_paths, printed, ratings, texts

PATHS = [
    ["Size"],
    ["Torque", "Nominal\nNm"],
    ["Torque", "Peak\nNm"],
    ["Torque", "Fatigue\nNm"],
    ["Speed\nrpm"],
    ["Bore", "min.\nmm"],
    ["Bore", "max.\nmm"],
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "catalog.pdf"


@pytest.mark.parametrize("align", ["left", "centre", "right"])
@pytest.mark.parametrize("pad", [(2, 1), (6, 3), (16, 6)], ids=["tight", "usual", "wide"])
@pytest.mark.parametrize("style", STYLES)
def test_every_style_gives_the_same_table(path, style, pad, align):
    with printed(path) as page:
        page.prose(40, 50, 500, 4)
        end = page.table(40, 130, HEADER, ratings(9), style, title="Ratings", pad=pad, align=align)
        page.prose(40, end + 20, 500, 4)
    (table,) = read_document(path).tables
    assert table.caption == "Ratings"
    assert header_paths(table, 2) == PATHS
    assert texts(table)[2:] == ratings(9)


@pytest.mark.parametrize("style", STYLES)
def test_blank_cells_stay_blank(path, style):
    body = ratings(7)
    body[0][6] = body[3][1] = body[3][2] = body[6][4] = ""
    for row in body:
        row[5] = ""
    body[4][5] = "20"
    with printed(path) as page:
        page.table(40, 60, HEADER, body, style, align="right")
    assert texts(read_document(path).tables[0])[2:] == body


@pytest.mark.parametrize("style", STYLES)
def test_a_cell_merged_over_rows_holds_for_each(path, style):
    body = ratings(7)
    for row, cell in zip(
        body, [("12", 4, 1), None, None, None, ("20", 3, 1), None, None], strict=True
    ):
        row[5] = cell
    with printed(path) as page:
        page.table(40, 60, HEADER, body, style)
    (table,) = read_document(path).tables
    assert [row[5] for row in texts(table)[2:]] == ["12"] * 4 + ["20"] * 3
    assert table.grid[2][5].row_span == 4


@pytest.mark.parametrize("style", ["grid", "inner", "rules"])
def test_a_size_with_two_rows_in_one_column(path, style):
    body, expected = [], []
    for *shared, bore in ratings(4):
        body += [[(text, 2, 1) for text in shared] + [bore], [None] * 6 + ["99"]]
        expected += [[*shared, bore], [*shared, "99"]]
    with printed(path) as page:
        page.table(40, 60, HEADER, body, style)
    assert texts(read_document(path).tables[0])[2:] == expected


def test_a_highlighted_cell_merges_nothing(path):
    body = ratings(6)
    body[3][2] = ""
    with printed(path) as page:
        page.shade(40, 132, 66, 147.5)
        page.table(40, 60, HEADER, body, "open")
    assert texts(read_document(path).tables[0])[2:] == body


def test_values_that_count_down_are_not_an_axis(path):
    body = [[f"Type {name}", str(9000 - 1000 * n)] for n, name in enumerate("ABCDEF")]
    with printed(path) as page:
        page.table(40, 60, [["Type", "Speed"]], body)
    assert texts(read_document(path).tables[0])[1:] == body


@pytest.mark.parametrize("style", STYLES)
def test_wrapped_row_labels_are_one_cell(path, style):
    header = [["Property", "Unit", "K10", "K20", "K30"]]
    body = [
        ["Nominal torque", "Nm", "120", "340", "900"],
        ["Speed with the\nlarge hub", "rpm", "9000", "7500", "6100"],
        ["Mass", "kg", "1.2", "3.4", "7.0"],
        ["Largest bore with\na keyway", "mm", "30", "42", "55"],
        ["Length", "mm", "88", "104", "131"],
    ]
    with printed(path) as page:
        page.table(40, 60, header, body, style, align="left")
    assert texts(read_document(path).tables[0]) == header + body


@pytest.mark.parametrize("style", STYLES)
def test_tables_above_each_other_stay_apart(path, style):
    with printed(path) as page:
        end = page.table(40, 60, HEADER, ratings(4), style, title="Series A")
        page.table(40, end + 26, HEADER, ratings(5, 4), style, title="Series B")
    found = [(table.caption, texts(table)[2:]) for table in read_document(path).tables]
    assert found == [("Series A", ratings(4)), ("Series B", ratings(5, 4))]


@pytest.mark.parametrize("drop", [0, 37])
@pytest.mark.parametrize("style", STYLES)
def test_the_tables_of_a_spread_stay_apart(path, style, drop):
    with printed(path, (1190, 842)) as page:
        page.table(250, 60, HEADER, ratings(8), style, title="Series A")
        page.table(630, 60 + drop, HEADER, ratings(8, 8), style, title="Series B")
    found = [(table.caption, texts(table)[2:]) for table in read_document(path).tables]
    assert found == [("Series A", ratings(8)), ("Series B", ratings(8, 8))]


@pytest.mark.parametrize("style", STYLES)
def test_one_table_across_a_spread_is_one(path, style):
    more = [["A", "B", "C"]], [[str(n * k) for k in (11, 17, 23)] for n in range(1, 9)]
    names = [["Size", "Nominal", "Peak", "Fatigue", "Speed", "min.", "max."]]
    with printed(path, (1190, 842)) as page:
        page.table(280, 60, names, ratings(8), style)
        page.table(620, 60, *more, style)
    (table,) = read_document(path).tables
    assert texts(table)[1:] == [a + b for a, b in zip(ratings(8), more[1], strict=True)]


@pytest.mark.parametrize("style", STYLES)
def test_prose_and_a_drawing_beside_a_table_stay_out(path, style):
    with printed(path, (842, 595)) as page:
        page.prose(30, 50, 200, 25)
        page.table(260, 80, HEADER, ratings(9), style)
        page.drawing(600, 110)
    (table,) = read_document(path).tables
    assert header_paths(table, 2) == PATHS
    assert texts(table)[2:] == ratings(9)


def test_prose_lists_drawings_and_charts_are_not_tables(path):
    with printed(path) as page:
        for x in (40, 220, 400):
            page.prose(x, 50, 160, 20)
        for number in range(1, 6):
            page.text(40, 270 + 11 * number, f"{number}.")
            page.text(
                60, 270 + 11 * number, f"Tighten the bolts to {number * 20} Nm and check them"
            )
        page.drawing(40, 380)
        for step in range(6):
            page.text(60, 560 + 20 * step, str(600 - 100 * step))
            page.text(330, 560 + 20 * step, str(60 - 10 * step))
            page.line(80, 557 + 20 * step, 320, 557 + 20 * step)
    assert read_document(path).tables == ()


@pytest.mark.parametrize("degrees", [90, 270])
def test_a_table_printed_sideways_under_upright_prose(path, degrees):
    with printed(path) as page:
        page.prose(40, 40, 500, 12)
        with page.turned(300, 520, degrees):
            page.table(150, 420, HEADER, ratings(9), "rules", title="Ratings")
    (table,) = read_document(path).tables
    assert (table.caption, texts(table)[2:]) == ("Ratings", ratings(9))
    left, top, right, bottom = table.grid[2][4].location.box
    assert bottom - top > right - left


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
def test_a_box_holds_its_text_on_a_rotated_and_cropped_page(path, tmp_path, degrees):
    with printed(tmp_path / "upright.pdf") as page:
        page.table(100, 120, HEADER, ratings(5))
    document = pypdfium2.PdfDocument(tmp_path / "upright.pdf")
    document[0].set_rotation(degrees)
    document[0].set_cropbox(50, 400, 500, 800)
    document.save(path)
    (table,) = read_document(path).tables
    assert texts(table)[2:] == ratings(5)
    picture = pypdfium2.PdfDocument(path)[0].render().to_pil().convert("L")
    for cell in table.cells:
        assert picture.crop(cell.location.box).getextrema()[0] < 200


@pytest.mark.parametrize("style", ["grid", "none"])
def test_rotated_header_text(path, style):
    names = ["Size", "Rated torque", "Peak torque", "Top speed"]
    body = [[f"K{n}", str(n * 110), str(n * 230), str(9000 - n * 700)] for n in range(1, 7)]
    with printed(path) as page:
        for col, name in enumerate(names):
            with page.turned(60 + 40 * col, 116, 90):
                page.text(60 + 40 * col, 116, name)
            for row, values in enumerate(body):
                page.text(50 + 40 * col, 131 + 15 * row, values[col])
        for step in range(7 if style == "grid" else 0):
            page.line(40, 120 + 15 * step, 200, 120 + 15 * step)
            page.line(40 + 40 * min(step, 4), 60, 40 + 40 * min(step, 4), 210)
    assert texts(read_document(path).tables[0]) == [names, *body]


@pytest.mark.parametrize(
    "name",
    ["jaure-mt", "jaure-mtg", "metalflex-m", "rathi-swq", "sibre-alc-a", "sibre-zkes"],
)
def test_real_pages_have_each_sizes_values_in_one_row_or_column(shared, name):
    folder = shared / "vendor-pages"
    grid = max(map(texts, read_document(folder / f"{name}.pdf").tables), key=len)
    lanes = [*grid, *zip(*grid, strict=True)]
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        expected = [row for row in csv.DictReader(file) if row["file"] == f"{name}.pdf"]
    assert expected
    for row in expected:
        values = [float(value) for value in list(row.values())[3:] if value]
        if name == "rathi-swq":  # Printed as horsepower at 100 rpm, and in inches.
            values = [values[0] / 71.21, values[1] / 25.4]
        named = [lane for lane in lanes if row["size"] in lane[0].split()]
        assert any(are_in(values, lane, thousands=name == "metalflex-m") for lane in named), row


def are_in(values, lane, thousands):
    text = " ".join(lane).replace(".", "" if thousands else ".").replace(",", ".")
    numbers = [float(number) for number in re.findall(r"\d+(?:\.\d+)?", text)]
    return all(pytest.approx(value, rel=1e-3) in numbers for value in values)


def read_back(path, header, body, style):
    with printed(path) as page:
        page.table(40, 60, header, body, style)
    (table,) = read_document(path).tables
    return texts(table)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    "body",
    [
        [[f"{n}0", f"{n},450 ({n}64)", f"{n}.13 ({n}4)", f"{n}500"] for n in (2, 3, 4)],
        [[f"{n}0", f"{n},450\n({n}64)", f"{n}.13\n({n}4)", f"{n}500"] for n in (2, 3, 4)],
        [[f"MC-{n}0", f"{n}.5 Nm", f"{n}4 mm", f"{n}000 rpm"] for n in (2, 3, 4)],
        [[f"SX-\n0{n}0", f"{n}50", f"{n}4", f"{n}500"] for n in (2, 3, 4)],
    ],
    ids=["twin units", "stacked twins", "units in cells", "wrapped sizes"],
)
def test_cells_of_several_words_stay_whole(path, style, body):
    header = [["Size", "Torque", "Bore", "Speed"]]
    assert read_back(path, header, body, style) == header + body


@pytest.mark.parametrize("style", ["grid", "rules", "open", "none"])
def test_merged_cells_between_two_sub_rows_hold_for_both(path, style):
    body, expected = [], []
    for n in (2, 3, 4):
        size, speed, bore = f"{n}20", f"{n}500", f"{n}5"
        body += [[(size, 2, 1), "6", f"{n}100", (speed, 2, 1), (bore, 2, 1)]]
        body += [[None, "8", f"{n}900", None, None]]
        expected += [[size, "6", f"{n}100", speed, bore], [size, "8", f"{n}900", speed, bore]]
    header = [["Size", "Bolts", "Torque", "Speed", "Bore"]]
    assert read_back(path, header, body, style) == header + expected


@pytest.mark.parametrize("style", ["grid", "rules"])
def test_sizes_over_pairs_of_variants(path, style):
    def wide(label, *cells):
        return [label, *(part for cell in cells for part in ((cell, 1, 2), None))]

    header = [wide("Model", "200", "600", "900"), ["Insert", *"ABABAB"]]
    body = [
        ["Rated torque", "17", "21", "60", "75", "160", "200"],
        ["Peak torque", "34", "42", "120", "150", "320", "400"],
        wide("Bore", "18 - 25", "120 - 132", "190 - 236"),
        wide("Inertia", "0.0160", "0.05000", "0.13000"),
        wide("Speed", "12,500", "11,000", "10,000"),
    ]
    rows = read_back(path, header, body, style)
    assert list(dict.fromkeys(filter(None, rows[0]))) == ["Model", "200", "600", "900"]
    assert rows[1:4] == [header[1], *body[:2]]
    assert rows[4][1::2] == rows[4][2::2] == ["18 - 25", "120 - 132", "190 - 236"]


def test_a_sparse_first_row_stays_with_its_ruled_header(path):
    rows = [["Size", "Hub", "Torque", "Speed", "Bore"]]
    for n in (2, 3, 4):
        rows += [["", "1", "", "", f"{n}0"], [f"{n}8", "2", f"{n}40", "900", f"{n}5"]]
    with printed(path) as page:
        for x in range(40, 300, 50):
            page.line(x, 48, x, 76)
        for y in (48, 76):
            page.line(40, y, 290, y)
        page.text(145, 58, "Rated")
        for row, cells in enumerate(rows):
            for col, text in enumerate(cells):
                page.text(45 + 50 * col, 70 + 16 * row, text)
    (table,) = read_document(path).tables
    assert texts(table)[-6:] == rows[1:]
    assert table.grid[0][0].text == "Size"


def test_speeds_under_a_group_header_need_no_rule(path):
    header = [
        ["Size", ("Power rating kW at rpm", 1, 3), None, None, "Max. bore"],
        ["", "100", "1500", "3000", "mm"],
    ]
    body = [[f"PB {n}0", f"0.{n}3", f"{n}4.95", f"{n}9.90", f"{n}2"] for n in (2, 3, 4)]
    rows = read_back(path, header, body, "none")
    assert rows[0][1:4] == ["Power rating kW at rpm"] * 3
    assert rows[-3:] == body


@pytest.mark.parametrize("ruled_header", [False, True])
@pytest.mark.parametrize("offsets", [(0, 10.5), (-4, 3.5)], ids=["from the top", "centred"])
def test_the_first_and_last_rows_keep_their_wrapped_lines(path, ruled_header, offsets):
    header = [("Size", ""), ("Torque", "Nm"), ("Speed", "rpm"), ("Bore", "mm"), ("Order", "code")]
    body = [[f"{n}8", f"{n}40", f"{n}900", f"{n}5", f"KX{n}8-\nA{n}B"] for n in (2, 3, 4)]
    with printed(path) as page:
        for x in range(40, 300, 50) if ruled_header else ():
            page.line(x, 40, x, 66)
        for y in (40, 66):
            page.line(40, y, 290, y)
        page.line(90, 53, 290, 53)
        for col, (label, unit) in enumerate(header):
            page.text(45 + 50 * col, 50, label)
            page.text(45 + 50 * col, 62, unit)
        for row, (*figures, code) in enumerate(body):
            for col, text in enumerate(figures):
                page.text(45 + 50 * col, 82 + 28 * row, text)
            for offset, text in zip(offsets, code.split("\n"), strict=True):
                page.text(245, 82 + 28 * row + offset, text)
    (table,) = read_document(path).tables
    assert texts(table)[-3:] == body
    assert table.grid[0][0].text == "Size"


def test_a_letter_of_the_drawing_is_no_group_header(path):
    with printed(path) as page:
        page.text(150, 60, "L", 5.5)
        page.table(40, 62, HEADER, ratings(4), "none")
    (table,) = read_document(path).tables
    assert header_paths(table, len(table.grid) - 4) == PATHS


def test_short_labels_left_of_their_values_are_no_group_headers(path):
    # Scripts push the units of the outer labels down, so that the inner ones stand higher.
    header = [("Size", "", 10), ("Speed", "rpm", 17), ("CG", "mm", 8), ("m", "kg", 8)]
    header += [("J", "kgm", 17), ("C", "Nm/rad", 17)]
    body = [[f"{n}8", f"{n}900", f"{n}1", f"{n}.4", f"0.{n}6", f"{n}.75"] for n in (2, 3, 4)]
    with printed(path) as page:
        for col, (label, unit, drop) in enumerate(header):
            page.text(45 + 70 * col, 60, label)
            page.text(45 + 70 * col, 60 + drop, unit)
            for row, cells in enumerate(body):
                page.text(80 + 70 * col, 95 + 14 * row, cells[col])
        page.line(40, 83, 470, 83)
    (table,) = read_document(path).tables
    assert texts(table)[-3:] == body
    labels = [" ".join(path).split() for path in header_paths(table, len(table.grid) - 3)]
    assert labels == [f"{label} {unit}".split() for label, unit, _ in header]


def test_a_short_group_header_between_two_columns_heads_both(path):
    rows = [["Size", "AB", "CD", "Speed"], *([f"{n}8", f"{n}.1", f"{n}.4", "900"] for n in "234")]
    with printed(path) as page:
        page.text(136, 60, "m")
        for row, cells in enumerate(rows):
            for col, text in enumerate(cells):
                page.text(45 + 60 * col, 70 + 14 * row, text)
    (table,) = read_document(path).tables
    assert header_paths(table, len(table.grid) - 3)[1:3] == [["m", "AB"], ["m", "CD"]]
