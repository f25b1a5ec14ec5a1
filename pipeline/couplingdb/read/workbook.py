"""Excel workbooks."""

import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from couplingdb.errors import InputError
from couplingdb.read.files import check_cell_count
from couplingdb.read.limits import MAX_WORKBOOK_BYTES
from couplingdb.read.markup import lowered, plain, raised
from couplingdb.read.model import Cell, Location
from couplingdb.read.rows import Sheet


def read_workbook(path: Path) -> list[Sheet]:
    workbook = _load(path, data_only=True)
    check_cell_count(path, sum(sheet.max_row * sheet.max_column for sheet in workbook.worksheets))
    # A formula that no spreadsheet program has calculated has no value, and must not look blank.
    formulas = _load(path, data_only=False) if _has_formulas(path) else workbook
    return [_sheet(sheet, formulas[sheet.title]) for sheet in workbook.worksheets]


def _load(path: Path, data_only: bool) -> Any:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked > MAX_WORKBOOK_BYTES:
            raise InputError(
                f"{path}: unpacks to more than the limit of {MAX_WORKBOOK_BYTES // 1024**2} MB"
            )
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            return openpyxl.load_workbook(file, data_only=data_only, rich_text=True)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{path}: truncated, damaged or not an .xlsx workbook ({error})") from None


def _has_formulas(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        sheets = [name for name in archive.namelist() if "worksheets/" in name]
        return any(re.search(rb"<f[ >]", archive.read(name)) for name in sheets)


def _sheet(sheet: Any, formulas: Any) -> Sheet:
    spans = {(area.min_row, area.min_col): area.size for area in sheet.merged_cells.ranges}
    rows = []
    for row in sheet.iter_rows():
        cells = []
        for cell in row:
            if type(cell).__name__ == "MergedCell":
                continue
            value = cell.value
            if value is None and cell.data_type == "n":
                value = formulas.cell(cell.row, cell.column).value
            span = spans.get((cell.row, cell.column), {"rows": 1, "columns": 1})
            is_number = isinstance(value, int | float) and not isinstance(value, bool)
            cells.append(
                Cell(
                    row=cell.row,
                    col=cell.column - 1,
                    text=_shown(value, cell.number_format) if is_number else _text(value),
                    location=Location(cell.row, cell.column, sheet.title),
                    row_span=span["rows"],
                    col_span=span["columns"],
                    number=float(value) if is_number else None,
                )
            )
        rows.append(cells)
    return Sheet(sheet.title, rows)


def _shown(number: float, format: str) -> str:
    """With the leading and trailing zeros that the format shows, but never rounded by it."""
    text = f"{number:.15g}"
    zeros = re.fullmatch(r"[#,]*(0+)(?:\.(0+))?", format.split(";")[0])
    if not zeros or "e" in text:
        return text
    whole, _, decimals = text.partition(".")
    decimals = decimals.ljust(len(zeros[2] or ""), "0")
    return whole.zfill(len(zeros[1])) + (f".{decimals}" if decimals else "")


def _text(value: Any) -> str:
    if isinstance(value, list):
        return plain("".join(map(_run, value)))
    if hasattr(value, "isoformat"):
        # A spreadsheet turns "14-52" or "3.5" into a date; it must not pass for a number.
        return f"date {value.isoformat().removesuffix('T00:00:00')}"
    return plain("" if value is None else str(value))


def _run(run: Any) -> str:
    position = getattr(getattr(run, "font", None), "vertAlign", None)
    if position == "superscript":
        return raised(str(run))
    return lowered(str(run)) if position == "subscript" else str(run)
