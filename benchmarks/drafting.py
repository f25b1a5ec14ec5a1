"""How much of the answer keys in ../shared an unedited draft finds, and how much it gets wrong.

python benchmarks/drafting.py [--scans]
"""

import csv
import math
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from couplingdb.draft import draft_recipe

SHARED = Path(__file__).resolve().parents[2] / "shared"
KEY_COLUMNS = ("torque_nominal_nm", "torque_peak_nm", "speed_max_rpm", "bore_max_mm")
SCANS = ("ozgun-t6.pdf", "rathi-rb.pdf")
CATALOGS = {
    "renk": ["MTR", "MTM"],
    "john": ["TSK", "TLK"],
    "flender": ["BVB", "MHM"],
    "reich": ["TOK"],
}
Key = dict[tuple[str, str, str], float]


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def cases() -> dict[Path, Key]:
    keys: dict[Path, Key] = defaultdict(dict)
    for row in rows(SHARED / "vendor-pages" / "expected.csv"):
        if row["file"] not in SCANS or "--scans" in sys.argv:
            values = {(row["series"], row["size"], c): float(row[c]) for c in KEY_COLUMNS if row[c]}
            keys[SHARED / "vendor-pages" / row["file"]] |= values
    answers = rows(SHARED / "catalogs" / "expected.csv")
    for file in [*sorted(SHARED.glob("catalogs/*.txt")), *sorted(SHARED.glob("typeset/*.pdf"))]:
        series = CATALOGS[file.name.split("-")[0]]
        keys[file] = {
            (row["series"], row["size"], row["column"]): float(row["value"])
            for row in answers
            if row["series"] in series
        }
    return keys


def drafted(file: Path, series: str) -> Key:
    with tempfile.TemporaryDirectory() as folder:
        couplings = draft_recipe(file, "new", series, workspace=folder).couplings
    return {
        (row["series"], row["size"], column): value
        for row in couplings
        for column, value in row.items()
        if isinstance(value, float)
    }


def main() -> None:
    print(f"{'document':30} {'torque, speed, bore':>20} {'all columns':>12} {'wrong':>6}")
    for file, key in cases().items():
        found: Key = {}
        for series in dict.fromkeys(place[0] for place in key):
            found |= {p: v for p, v in drafted(file, series).items() if p in key}
        main_key = [place for place in key if place[2] in KEY_COLUMNS]
        main_share = f"{sum(place in found for place in main_key)}/{len(main_key)}"
        wrong = sum(not math.isclose(value, key[p], rel_tol=1e-3) for p, value in found.items())
        print(f"{file.name:30} {main_share:>20} {f'{len(found)}/{len(key)}':>12} {wrong:>6}")


if __name__ == "__main__":
    main()
