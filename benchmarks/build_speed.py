"""`build` against importing pandera, and how build and refresh grow with the editions."""

import hashlib
import json
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path

from processes import COUPLINGDB, in_turns, measure


def workspace_with(editions: int, folder: Path) -> Path:
    """The four bundled catalogs, each with an equal share of the editions."""
    measure([*COUPLINGDB, "init", folder])
    for catalog in (folder / "raw").iterdir():
        first = tomllib.loads((catalog / "editions.toml").read_text())["current"]
        names = [first, *(f"copy-{number}" for number in range(1, editions // 4))]
        for name in names[1:]:
            copy = shutil.copytree(catalog / first, catalog / name)
            content = (copy / "tables.txt").read_bytes() + f"\n{name}\n".encode()
            (copy / "tables.txt").write_bytes(content)
            checksum = hashlib.sha256(content).hexdigest()
            sidecar = f'format = 1\ndocument = "tables.txt"\nsha256 = "{checksum}"\n'
            (copy / "edition.toml").write_text(sidecar)
        history = f'format = 1\ncurrent = "{names[-1]}"\norder = {json.dumps(names)}\n'
        (catalog / "editions.toml").write_text(history)
    return folder


def main(folder: Path) -> None:
    workspace = workspace_with(4, folder / "4")
    commands = [
        [sys.executable, "-c", "import pandera.pandas"],
        [*COUPLINGDB, "build", "--workspace", workspace],
    ]
    baseline, build = in_turns(commands, rounds=11)
    print(
        f"import pandera.pandas {baseline.seconds:.2f} s; build {build.seconds:.2f} s "
        f"({build.seconds / baseline.seconds:.2f} times), largest process {build.megabytes:.0f} MB"
    )
    new = folder / "new.txt"
    new.write_bytes((workspace / "raw/reich-tok/2009/tables.txt").read_bytes() + b"\nnew\n")
    builds = []
    for editions in (40, 400):
        option = ["--workspace", workspace_with(editions, folder / str(editions))]
        builds.append(measure([*COUPLINGDB, "build", *option]))
        refresh = measure([*COUPLINGDB, "refresh", "reich-tok", new, "--edition", "new", *option])
        print(
            f"{editions} editions: build {builds[-1].seconds:.1f} s, "
            f"{builds[-1].megabytes:.0f} MB; "
            f"refresh {refresh.seconds:.1f} s, {refresh.megabytes:.0f} MB"
        )
    print(
        f"10 times the editions: {builds[1].seconds / builds[0].seconds:.1f} times the build time, "
        f"{builds[1].megabytes / builds[0].megabytes:.1f} times the memory"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
