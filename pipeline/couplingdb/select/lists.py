"""Equipment lists, as people save them from a spreadsheet."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from couplingdb.errors import InputError
from couplingdb.read.model import Cell
from couplingdb.read.sheets import Sheet, read_sheets
from couplingdb.select.duty import Duty, ListedDuty
from couplingdb.select.list_headers import Column, columns_of, confirm, with_units
from couplingdb.select.queries import problems
from couplingdb.select.values import convert, decimal_mark, parse_value, unit_of
from couplingdb.store.database import Database

MAX_DUTIES = 100_000
_HEADER_WITHIN = 50
_BLANK = re.compile(r"[-–—]*|n[./]?a\.?|none", re.I)
_TOTAL = re.compile(r"(?:sub|grand)?.?totals?:?|sum(?:me)?:?", re.I)
_ZERO_IS_NONE = ("axial_mm", "angular_deg", "radial_mm", "vibratory_torque_nm")
_YES_NO = dict.fromkeys(["yes", "y", "true", "1", "x"], True) | dict.fromkeys(
    ["no", "n", "false", "0"], False
)
_DRIVERS = {
    "engine|diesel": "engine",
    "gas.?turbine": "gas_turbine",
    r"nema.?(class.)?a\b": "steam_turbine_nema_a",
    "steam": "steam_turbine",
    "variable|v[fs]d": "variable_speed_motor",
    "motor": "motor",
}


@dataclass(frozen=True)
class DutyList:
    duties: list[ListedDuty]
    # One message for each row left out, naming it by number.
    bad_rows: list[str]
    # How the file was understood, where it could have been otherwise.
    remarks: list[str]


@dataclass(frozen=True)
class _Row:
    place: str
    tag: str
    cells: list[tuple[Column, Cell]]
    # Whether it has cells beyond the header's last.
    overflows: bool


def read_duties(
    database: Database, path: Path | str, defaults: Mapping[str, Any] | None = None
) -> DutyList:
    """The duties of a CSV or Excel file. `defaults` fill the fields that a row leaves blank."""
    path, defaults = Path(path), defaults or {}
    rows: list[_Row] = []
    remarks: list[str] = []
    sheets = read_sheets(path)
    needed = {"power_kw", "speed_rpm"} - defaults.keys()
    headers = [_find_header(sheet, needed) for sheet in sheets]
    if sum(any(cell.text for cell in row) for sheet in sheets for row in sheet.rows) < 2:
        raise InputError(f"{path}: no duties; it needs a header row and a row for each machine")
    if all(at is None for at in headers):
        raise InputError(
            f"{path}: no header row with a power and a speed column in the first {_HEADER_WITHIN}"
            " rows. Name them, for example, 'Tag', 'Power (kW)' and 'Speed (rpm)'."
        )
    for sheet, at in zip(sheets, headers, strict=True):
        if at is not None:
            rows += _rows(path, sheet, at, remarks)
        elif any(cell.text for row in sheet.rows for cell in row):
            remarks.append(f"Sheet {sheet.name} has no power and speed columns and was not read.")
    if not rows or len(rows) > MAX_DUTIES:
        raise InputError(f"{path}: {len(rows):,} duties; a list holds from 1 to {MAX_DUTIES:,}")

    decimal = _decimal_mark(rows, remarks)
    read: dict[int, ListedDuty] = {}
    faults: dict[int, str] = {}
    for number, row in enumerate(rows):
        try:
            read[number] = _listed(row, decimal, defaults)
        except InputError as error:
            faults[number] = str(error)
    numbers = list(read)
    faults |= {numbers[at]: why for at, why in problems(database, list(read.values())).items()}
    return DutyList(
        [listed for number, listed in read.items() if number not in faults],
        [f"{path}, {_named(rows[number])}: {faults[number]}" for number in sorted(faults)],
        remarks,
    )


def _named(row: _Row) -> str:
    return f"{row.place} ({row.tag})" if row.tag else row.place


def _find_header(sheet: Sheet, needed: set[str]) -> int | None:
    for at, row in enumerate(sheet.rows[:_HEADER_WITHIN]):
        named = {column.field for column in columns_of(row).values()}
        if needed <= named and len(named) > 1:
            return at
    return None


def _rows(path: Path, sheet: Sheet, at: int, remarks: list[str]) -> list[_Row]:
    header = sheet.rows[at]
    body = [row for row in sheet.rows[at + 1 :] if any(cell.text for cell in row)]
    columns = columns_of(header)
    if body and (measured := with_units(columns, body[0])):
        columns, body = measured, body[1:]
    try:
        confirm(columns)
    except InputError as error:
        raise InputError(f"{path}, {_place(sheet, header)}: {error}") from None
    if unused := [cell.text for cell in header if cell.text and cell.col not in columns]:
        remarks.append(f"Columns not used: {', '.join(unused)}.")
    titles = [cell.text for cell in header]
    # In a CSV file, an unquoted "1,500" pushes the rest of its row to the right.
    width = len(header) if not sheet.name else None
    rows = []
    for row in body:
        if [cell.text for cell in row] == titles:
            continue
        cells = [(columns[c.col], c) for c in row if c.col in columns and c.text]
        tag = next((cell.text for column, cell in cells if column.field == "tag"), "")
        if _TOTAL.fullmatch(tag):
            remarks.append(f"The total in {_place(sheet, row)} is not a duty.")
            continue
        overflows = width is not None and any(cell.text for cell in row[width:])
        rows.append(_Row(_place(sheet, row), " ".join(tag.split()), cells, overflows))
    return rows


def _place(sheet: Sheet, row: list[Cell]) -> str:
    line = f"row {row[0].location.line}"
    return f"sheet {sheet.name}, {line}" if sheet.name else line


@cache
def _is_number(field: str) -> bool:
    return bool(unit_of(field)) or field.endswith("_factor")


def _decimal_mark(rows: list[_Row], remarks: list[str]) -> str | None:
    """The mark that the whole file proves. Failing that, no machine runs at 1.480 rpm."""
    typed = [
        (column.field, cell.text)
        for row in rows
        for column, cell in row.cells
        if cell.number is None and _is_number(column.field)
    ]
    marks = {decimal_mark(text) for text in {text for _, text in typed}} - {None}
    if marks:
        return marks.pop() if len(marks) == 1 else None
    grouped = {
        match[1]: text
        for field, text in typed
        if field == "speed_rpm" and (match := re.match(r"[1-9]\d?([.,])\d{3}(?!\d)", text))
    }
    if len(grouped) != 1:
        return None
    ((mark, text),) = grouped.items()
    remarks.append(f"'{mark}' is read as a thousands separator, as in the speed {text}.")
    return "." if mark == "," else ","


def _listed(row: _Row, decimal: str | None, defaults: Mapping[str, Any]) -> ListedDuty:
    if row.overflows:
        raise InputError("more cells than the header has; quote a value that holds the separator")
    stated: dict[str, Any] = {}
    for column, cell in row.cells:
        if column.field != "tag" and not _BLANK.fullmatch(cell.text):
            try:
                stated[column.field] = _value(column, cell, decimal)
            except InputError as error:
                raise InputError(f"{column.header}: {error}") from None
    if (bore := stated.pop("bore_mm", None)) is not None:
        stated = {"bore_driver_mm": bore, "bore_driven_mm": bore} | stated
    size = stated.pop("size", None)
    if "series" not in stated:
        size = None  # then it is the size of something else, such as the pump
    values = {**defaults, **stated}
    if "driver" in stated:
        values["driver"] = _driver(stated["driver"], values.get("rules", "vendor"))
    for field in _ZERO_IS_NONE:
        if values.get(field) == 0:
            del values[field]
    for field, name in (("power_kw", "power"), ("speed_rpm", "speed")):
        if field not in values:
            raise InputError(f"no {name}")
    return ListedDuty(row.tag or row.place, Duty(**values), size)


def _value(column: Column, cell: Cell, decimal: str | None) -> object:
    if _is_number(column.field):
        if cell.number is not None:
            return convert(cell.number, column.unit, column.field)
        return parse_value(cell.text, column.field, column.unit, decimal, wary=True)
    if column.field == "motor_gearbox":
        if cell.text.lower() not in _YES_NO:
            raise InputError(f"{cell.text!r} is neither yes nor no")
        return _YES_NO[cell.text.lower()]
    return re.sub(r"\W", "", cell.text).lower() if column.field == "rules" else cell.text


def _driver(text: str, rules: str) -> str | None:
    """A bare "turbine" is an error only under a standard, which needs its trip speed."""
    known = (driver for words, driver in _DRIVERS.items() if re.search(words, text, re.I))
    return next(known, None if rules == "vendor" else text)
