"""Adjacency F1 on the ICDAR 2013 table competition's documents, beside pdfplumber and camelot.

    python benchmarks/icdar.py [FOLDER] [--only couplingdb] [--each]

Whole documents, no regions given. A relation is the text of a cell, the text of its nearest
non-empty neighbour to the right or below, and that direction. Precision and recall are averaged
over documents. Camelot is measured if it can be imported (`pip install camelot-py`).
"""

import argparse
import importlib.util
import time
import warnings
from collections import Counter, defaultdict
from itertools import pairwise
from pathlib import Path
from statistics import mean
from xml.etree import ElementTree

from couplingdb.read.model import ReadOptions
from couplingdb.read.pdf import read_pdf

DOCUMENTS = Path(__file__).parents[2] / "shared" / "icdar2013"

# Every reader gives tables as lists of (row, col, row_span, col_span, text).


def ground_truth(path):
    for region in ElementTree.parse(path).iter("region"):
        cells = []
        for cell in region.iter("cell"):
            row, col = int(cell.get("start-row")), int(cell.get("start-col"))
            rows = int(cell.get("end-row", row)) - row + 1
            cols = int(cell.get("end-col", col)) - col + 1
            cells.append((row, col, rows, cols, cell.findtext("content")))
        yield cells


def couplingdb_tables(path):
    for table in read_pdf(path, ReadOptions()).tables:
        yield [(c.row, c.col, c.row_span, c.col_span, c.text) for c in table.cells]


def plain_cells(rows):
    return [(r, c, 1, 1, text) for r, row in enumerate(rows) for c, text in enumerate(row)]


def pdfplumber_tables(path):
    import pdfplumber

    with pdfplumber.open(path) as pdf:
        return [plain_cells(rows) for page in pdf.pages for rows in page.extract_tables()]


def camelot_reader(flavor):
    def tables(path):
        import camelot

        with warnings.catch_warnings(action="ignore"):
            found = camelot.read_pdf(str(path), pages="all", flavor=flavor)
        return [plain_cells(table.data) for table in found]

    return tables


def relations(tables):
    found = Counter()
    for cells in tables:
        lanes = defaultdict(list)
        texts = ["".join((text or "").split()).upper() for *_, text in cells]
        for index, (row, col, rows, cols, _) in enumerate(cells):
            if texts[index]:
                for lane in range(row, row + rows):
                    lanes["right", lane].append((col, index))
                for lane in range(col, col + cols):
                    lanes["below", lane].append((row, index))
        pairs = {
            (direction, first, second)
            for (direction, _), lane in lanes.items()
            for (_, first), (_, second) in pairwise(sorted(lane))
        }
        found.update((direction, texts[a], texts[b]) for direction, a, b in pairs)
    return found


def score(found, expected):
    right = (found & expected).total()
    return right / max(found.total(), 1), right / expected.total()


def f1(precision, recall):
    return 2 * precision * recall / (precision + recall) if precision + recall else 0.0


def main():
    readers = {"couplingdb": couplingdb_tables, "pdfplumber": pdfplumber_tables}
    if importlib.util.find_spec("camelot"):
        readers |= {f"camelot-{mode}": camelot_reader(mode) for mode in ("lattice", "hybrid")}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, default=DOCUMENTS)
    parser.add_argument("--only", choices=readers)
    parser.add_argument("--each", action="store_true", help="print every document's score")
    arguments = parser.parse_args()
    paths = sorted(arguments.folder.glob("*.pdf"))
    if not paths:
        parser.error(f"no PDFs in {arguments.folder}")
    expected = {p: relations(ground_truth(p.with_name(f"{p.stem}-str.xml"))) for p in paths}
    print(f"{len(paths)} documents" + ("" if len(readers) > 2 else "; camelot is not installed"))
    print(f"{'reader':16} precision  recall     F1  mean F1  seconds")
    for name in [arguments.only] if arguments.only else readers:
        started = time.perf_counter()
        scores = {path: score(relations(readers[name](path)), expected[path]) for path in paths}
        seconds = time.perf_counter() - started
        precision, recall = map(mean, zip(*scores.values(), strict=True))
        print(
            f"{name:16} {precision:9.3f} {recall:7.3f} {f1(precision, recall):6.3f}"
            f" {mean(f1(*pair) for pair in scores.values()):8.3f} {seconds:8.1f}"
        )
        for path, (precision, recall) in scores.items() if arguments.each else ():
            print(f"  {path.stem:14} {precision:9.3f} {recall:7.3f} {f1(precision, recall):6.3f}")


if __name__ == "__main__":
    main()
