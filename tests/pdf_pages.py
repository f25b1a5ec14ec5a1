"""Test PDFs. Positions are points from the top left, and a cell is `text` or `(text, rows, cols)`.

In a cell's text, `^{...}` is a superscript and `_{...}` a subscript. None marks a place that a
merged cell covers.
"""

import math
import re
from contextlib import contextmanager

from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

FONT, SIZE = "Helvetica", 8
STYLES = ("grid", "inner", "rules", "zebra", "open", "none")
HEADER = [
    [("Size", 2, 1), ("Torque", 1, 3), None, None, ("Speed\nrpm", 2, 1), ("Bore", 1, 2), None],
    [None, "Nominal\nNm", "Peak\nNm", "Fatigue\nNm", None, "min.\nmm", "max.\nmm"],
]
PROSE = (
    "A flexible coupling joins two shafts and lets them move a little against each other while "
    "it carries the torque of the drive, and the choice of its size depends on the load, on the "
    "speed and on the bores that the hubs must have for the 2 shafts of 35 to 120 mm. "
)


def ratings(count, first=0):
    """Rows that go under HEADER."""

    def spaced(number):
        return f"{number:,}".replace(",", " ")

    return [
        [f"K{10 + 3 * n}"]
        + [spaced(value) for value in (700 * n * n, 910 * n * n, 170 * n, 36_000 // n)]
        + [str(12 + 2 * n), f"{30 + 7.5 * n}"]
        for n in range(first + 1, first + count + 1)
    ]


def texts(table):
    return [[cell.text for cell in row] for row in table.grid]


def header_paths(table, depth):
    columns = zip(*table.grid[:depth], strict=True)
    return [[cell.text for cell in dict.fromkeys(column) if cell.text] for column in columns]


def _pieces(line):
    for piece in filter(None, re.split(r"([\^_]\{.*?\})", line)):
        rise = {"^{": 0.38, "_{": -0.18}.get(piece[:2], 0)
        yield (piece[2:-1], 0.7, rise) if rise else (piece, 1, 0)


def text_width(line, size=SIZE):
    return sum(stringWidth(text, FONT, size * scale) for text, scale, _ in _pieces(line))


class Printer:
    def __init__(self, path, size=(595, 842), **options):
        self.canvas = Canvas(str(path), pagesize=size, **options)
        self.height = size[1]

    def new_page(self):
        self.canvas.showPage()

    def text(self, x, y, line, size=SIZE):
        for text, scale, rise in _pieces(line):
            self.canvas.setFont(FONT, size * scale)
            self.canvas.drawString(x, self.height - y + rise * size, text)
            x += stringWidth(text, FONT, size * scale)

    def line(self, x0, y0, x1, y1):
        self.canvas.line(x0, self.height - y0, x1, self.height - y1)

    def shade(self, x0, y0, x1, y1):
        self.canvas.setFillGray(0.85)
        self.canvas.rect(x0, self.height - y1, x1 - x0, y1 - y0, stroke=0, fill=1)
        self.canvas.setFillGray(0)

    @contextmanager
    def turned(self, x, y, degrees):
        """Turn what is printed anticlockwise about a point."""
        self.canvas.saveState()
        self.canvas.translate(x, self.height - y)
        self.canvas.rotate(degrees)
        self.canvas.translate(-x, y - self.height)
        yield
        self.canvas.restoreState()

    def prose(self, x, y, width, lines):
        words = PROSE.split() * lines
        for number in range(lines):
            line = words.pop(0)
            while text_width(f"{line} {words[0]}") < width:
                line += f" {words.pop(0)}"
            self.text(x, y + 10 * number, line)

    def drawing(self, x, y, strokes=200):
        """A hatched section with dimension lines and their labels."""
        for step in range(4):
            self.line(x, y + 40 * step, x + 180, y + 40 * step)
            self.line(x + 60 * step, y, x + 60 * step, y + 120)
            self.text(x + 10 + 45 * step, y + 15 + 30 * step, f"L{step + 1}")
        for step in range(strokes):
            at = x + 170 * step / strokes
            self.line(at, y + 40, at + 10, y + 80 + 30 * math.sin(step))

    def table(self, x, y, header, body, style="grid", *, title="", pad=(6, 3), align="centre"):
        """Print a table with its top left corner here, and return its bottom."""
        if title:
            self.text(x, y - 8, title, SIZE + 2)
        rows = [*header, *body]
        cells = [
            (row, col, *(cell if isinstance(cell, tuple) else (cell, 1, 1)))
            for row, line in enumerate(rows)
            for col, cell in enumerate(line)
            if cell is not None
        ]
        xs, ys = [x], [y]
        for index in range(len(rows[0])):
            own = [text for _, col, text, _, cols in cells if col == index and cols == 1]
            widths = [text_width(line) for text in own for line in text.split("\n")]
            xs.append(xs[-1] + max(widths) + 2 * pad[0])
        for index in range(len(rows)):
            own = [text for row, _, text, spanned, _ in cells if row == index and spanned == 1]
            ys.append(ys[-1] + 9.5 * max(text.count("\n") + 1 for text in own) + 2 * pad[1])
        if style == "zebra":
            for row in range(len(header) + 1, len(rows), 2):
                self.shade(xs[0], ys[row], xs[-1], ys[row + 1])
        if style == "open":
            for row in {0, len(header), len(rows)}:
                self.line(xs[0], ys[row], xs[-1], ys[row])
        for row, col, text, row_span, col_span in cells:
            left, top, right, bottom = xs[col], ys[row], xs[col + col_span], ys[row + row_span]
            if style in ("grid", "rules") or (style == "inner" and bottom < ys[-1]):
                self.line(left, bottom, right, bottom)
            if style == "grid" or (style == "inner" and right < xs[-1]):
                self.line(right, top, right, bottom)
            lines = text.split("\n")
            for number, line in enumerate(lines):
                room = right - left - 2 * pad[0] - text_width(line)
                share = 0.5 if row < len(header) else {"left": 0, "centre": 0.5, "right": 1}[align]
                baseline = (top + bottom) / 2 + 9.5 * (number - (len(lines) - 1) / 2) + 0.3 * SIZE
                self.text(left + pad[0] + share * room, baseline, line)
        if style == "grid":
            self.line(x, y, xs[-1], y)
            self.line(x, y, x, ys[-1])
        return ys[-1]


@contextmanager
def printed(path, size=(595, 842), **options):
    printer = Printer(path, size, **options)
    yield printer
    printer.canvas.save()
