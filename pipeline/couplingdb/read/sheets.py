"""A workbook's or CSV file's rows as they stand, for lists that are not catalogs."""

from pathlib import Path

from couplingdb.errors import InputError
from couplingdb.read.delimited import delimited_rows
from couplingdb.read.files import Format, sniff
from couplingdb.read.markup import tidy
from couplingdb.read.rows import Sheet
from couplingdb.read.text import text_lines
from couplingdb.read.workbook import read_workbook

__all__ = ["Sheet", "read_sheets"]


def read_sheets(path: Path) -> list[Sheet]:
    format = sniff(path)
    if format is Format.WORKBOOK:
        return read_workbook(path)
    if format is not Format.TEXT:
        raise InputError(f"{path}: expected a CSV file or an Excel workbook")
    return [Sheet("", delimited_rows(text_lines(path), tidy))]
