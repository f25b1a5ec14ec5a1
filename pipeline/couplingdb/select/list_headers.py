"""Which column of an equipment list holds which field of a duty, and in what unit."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from couplingdb.errors import InputError
from couplingdb.read.model import Cell
from couplingdb.select.values import convert, unit_of

_BRACKETED = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]\W*")
_LEAD_IN = re.compile(r"^[\s_,:/-]*(?:in (?=\S))?")
# A header that says what it holds by its unit alone, as "Motor kW".
_BY_UNIT = re.compile(r"(?:motor|driver|rated|rating)*(kw|mw|b?hp|rpm)")
_LONGEST = 80


@dataclass(frozen=True)
class Column:
    header: str
    field: str
    unit: str = ""


def columns_of(header: list[Cell]) -> dict[int, Column]:
    """The columns that a row names, if it is a header, by position."""
    found = {cell.col: _column(" ".join(cell.text.split())) for cell in header}
    columns = {col: column for col, column in found.items() if column}
    tags = [col for role in ("tag", "name") for col in columns if columns[col].field == role]
    return {col: c for col, c in columns.items() if col not in tags} | {
        col: replace(columns[col], field="tag") for col in tags[:1]
    }


def with_units(columns: dict[int, Column], row: list[Cell]) -> dict[int, Column] | None:
    """The columns with the units of the row under the header; None if that row is not one."""
    units = {
        cell.col: cell.text.strip("()[] ")
        for cell in row
        if cell.col in columns and unit_of(columns[cell.col].field) and cell.text.strip("-–()[] ")
    }
    if not units or not all(_is_unit(unit, columns[col].field) for col, unit in units.items()):
        return None
    return {col: replace(c, unit=units.get(col, c.unit)) for col, c in columns.items()}


def confirm(columns: dict[int, Column]) -> None:
    """Refuses a header that could be read in two ways, or whose unit is not understood."""
    seen: dict[str, str] = {}
    for column in columns.values():
        if column.field in seen:
            raise InputError(
                f"both {seen[column.field]!r} and {column.header!r} give {column.field}: rename one"
            )
        seen[column.field] = column.header
        if not _is_unit(column.unit, column.field):
            raise InputError(
                f"column {column.header!r}: {column.unit!r} is not a unit that converts to"
                f" {unit_of(column.field)}"
            )


def _column(header: str) -> Column | None:
    if len(header) > _LONGEST:
        return None
    if bare := _BY_UNIT.fullmatch(_plain(header)):
        return Column(header, "speed_rpm" if bare[1] == "rpm" else "power_kw", bare[1])
    if field := _names().get(_plain(header)):
        return Column(header, field)
    if (match := _BRACKETED.fullmatch(header)) and (field := _names().get(_plain(match[1]))):
        # "Peak (Nm)" is no factor, and "Load (%)" no load class.
        unit = match[2].strip(" ±")
        return Column(header, field, unit) if unit_of(field) or unit in ("x", "×") else None
    # The longest name that leaves a unit, as in "Max speed, 1/min" or "power_hp".
    for gap in reversed(list(re.finditer(r"[\W_]|(?<=[a-z])(?=[A-Z])", header))):
        field = _names().get(_plain(header[: gap.start()]))
        unit = _LEAD_IN.sub("", header[gap.start() :]).replace("_", " ")
        if field and unit_of(field) and _is_unit(unit, field):
            return Column(header, field, unit)
    return None


def _is_unit(unit: str, field: str) -> bool:
    if re.match(r"\d(?! ?/)", unit):  # a value, not a unit such as 1/min
        return False
    try:
        convert(1, unit, field)
    except InputError:
        return False
    return True


def _plain(text: str) -> str:
    """Only letters and digits, and the signs that are units."""
    return re.sub("[^a-z0-9%°\"'′”]", "", unicodedata.normalize("NFKD", text).casefold())


@cache
def _names() -> dict[str, str]:
    stated = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {_plain(name): field for field, names in stated.items() for name in [field, *names]}
