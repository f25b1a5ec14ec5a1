"""Tell a file's format from its content, and decode text."""

import codecs
import re
from enum import Enum, auto
from pathlib import Path

from couplingdb.errors import InputError
from couplingdb.read.limits import MAX_BYTES, MAX_CELLS, MAX_TEXT_BYTES


class Format(Enum):
    PDF = auto()
    IMAGE = auto()
    WORKBOOK = auto()
    TEXT = auto()


_IMAGES = (b"\x89PNG", b"\xff\xd8\xff", b"II*\x00", b"MM\x00*")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def sniff(path: Path) -> Format:
    if not path.is_file():
        raise InputError(f"{path}: {'not a file' if path.exists() else 'no such file'}")
    _check_size(path, MAX_BYTES)
    with path.open("rb") as file:
        start = file.read(1024)
    if not start:
        raise InputError(f"{path}: the file is empty")
    if re.search(rb"%PDF-\d", start):
        return Format.PDF
    if start.startswith(_IMAGES):
        return Format.IMAGE
    if start.startswith(b"PK\x03\x04"):
        return Format.WORKBOOK
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path}: an encrypted workbook or an old Office file; "
            "save it as .xlsx without a password"
        )
    return Format.TEXT


def decode(path: Path) -> str:
    """UTF-8, UTF-16 or Windows-1252, with every line ending as a newline."""
    _check_size(path, MAX_TEXT_BYTES)
    data = path.read_bytes()
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(
            f"{path}: byte {error.start} is not {encoding} text; the file is damaged or not text"
        ) from None
    text = text.rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{path}: not a PDF, image, workbook or text file")
    return re.sub("\r+\n|\r", "\n", text)


def check_cell_count(name: object, cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{name}: more than the limit of {MAX_CELLS:,} cells")


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return encoding
    # A stray byte in UTF-8 is damage to report, not a reason to garble the rest.
    lenient = data.decode("utf-8", "replace")
    invalid = lenient.count("\ufffd") - data.count("\ufffd".encode())
    valid = len(lenient) - len(lenient.encode("ascii", "ignore")) - invalid
    return "cp1252" if invalid > valid else "utf-8"


def _check_size(path: Path, limit: int) -> None:
    if path.stat().st_size > limit:
        raise InputError(f"{path}: larger than the limit of {limit // 1024**2} MB")
