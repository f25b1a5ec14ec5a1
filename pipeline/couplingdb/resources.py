"""Where the bundled catalogs and the schemas are: inside the wheel, or in the checkout."""

import hashlib
from pathlib import Path

PACKAGE = Path(__file__).parent
_DATA = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]
BUNDLED_RAW = _DATA / "raw"
SCHEMAS = _DATA / "schemas"


def fingerprint(*folders: Path) -> str:
    """Changes with this installation's code and schemas, and with the files in `folders`."""
    digest = hashlib.sha256()
    for folder in (PACKAGE, SCHEMAS, *folders):
        for path in sorted(folder.rglob("*.*")):
            if path.suffix != ".pyc" and path.is_file():
                status = path.stat()
                digest.update(f"{path} {status.st_size} {status.st_mtime_ns}\n".encode())
    return digest.hexdigest()[:20]
