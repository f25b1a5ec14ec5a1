"""Where the bundled catalogs and the schemas are: inside the wheel, or in the checkout."""

from pathlib import Path

PACKAGE = Path(__file__).parent
_DATA = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]
BUNDLED_RAW = _DATA / "raw"
SCHEMAS = _DATA / "schemas"
