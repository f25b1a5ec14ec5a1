"""The bundled documents, and the edits that make new editions of them."""

import csv
import hashlib
from pathlib import Path

RAW = Path(__file__).parents[1] / "raw"
RENK, CRANE, FLENDER, REICH = "renk-raflex", "john-crane-metastream", "flender-arpex", "reich-tok"
WHOLE = {
    RENK: "renk-raflex-high-speed.txt",
    CRANE: "john-crane-metastream-t.txt",
    FLENDER: "flender-arpex-art-2006.txt",
    REICH: "reich-tok-2009.txt",
}


def stored(catalog):
    [path] = (RAW / catalog).glob("*/tables.txt")
    return path


def text_of(catalog):
    return stored(catalog).read_text(encoding="utf-8")


def edited(catalog, *replacements):
    text = text_of(catalog)
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new, 1)
    return text


def save(folder, text, name="new.txt"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def figures(couplings):
    """Every published number, by series, size and column."""
    return {
        (row["series"], row["size"], column): value
        for row in couplings
        for column, value in row.items()
        if isinstance(value, float)
    }


def answer_key(shared):
    with (shared / "catalogs" / "expected.csv").open(encoding="utf-8") as file:
        return {
            (r["series"], r["size"], r["column"]): float(r["value"]) for r in csv.DictReader(file)
        }


def of_severity(findings, severity):
    return [finding for finding in findings if finding["severity"] == severity]


def checksums(workspace):
    """Of everything under raw/ and curated/."""
    return {
        str(path.relative_to(workspace)): hashlib.sha256(path.read_bytes()).hexdigest()
        for folder in ("raw", "curated")
        for path in (workspace / folder).rglob("*")
        if path.is_file()
    }
