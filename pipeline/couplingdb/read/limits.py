"""Input past these limits is refused before any costly work."""

MAX_BYTES = 500 * 1024**2
MAX_TEXT_BYTES = 50 * 1024**2
MAX_WORKBOOK_BYTES = 100 * 1024**2  # unpacked
MAX_PAGES = 5_000
MAX_CELLS = 2_000_000
