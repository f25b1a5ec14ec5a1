"""Where things are in a workspace."""

import re
from dataclasses import dataclass
from pathlib import Path

from couplingdb.errors import InputError

DATABASE = "couplings.duckdb"
RECIPE = "recipe.toml"
EDITIONS = "editions.toml"
_NAME = re.compile(r"\w(?:[\w .+-]{0,62}\w)?")
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?|.*\.toml|.*\.\..*", re.I)


def safe_name(name: str, what: str) -> str:
    """A name that is one plain folder on every system."""
    if not _NAME.fullmatch(name) or _RESERVED.fullmatch(name):
        raise InputError(
            f"{name!r} cannot be the name of {what}: use up to 64 letters and digits, "
            "with - _ + . or spaces between them"
        )
    return name


@dataclass(frozen=True)
class Workspace:
    root: Path

    @property
    def raw(self) -> Path:
        return self.root / "raw"

    @property
    def curated(self) -> Path:
        return self.root / "curated"

    @property
    def database(self) -> Path:
        return self.curated / DATABASE

    @property
    def state(self) -> Path:
        """The lock and unfinished writes. Safe to delete when no command is running."""
        return self.root / ".couplingdb"

    def catalogs(self) -> list[str]:
        files = [*self.raw.glob(f"*/{RECIPE}"), *self.raw.glob(f"*/{EDITIONS}")]
        return sorted({path.parent.name for path in files})

    def catalog(self, name: str) -> Path:
        """The folder of an existing catalog."""
        if not (self.raw / safe_name(name, "a catalog") / RECIPE).is_file():
            raise InputError(
                f"no catalog {name}: {self.raw / name / RECIPE} does not exist. "
                f"There are: {', '.join(self.catalogs()) or 'none'}. `couplingdb draft` adds one."
            )
        return self.raw / name


def find_workspace(folder: Path | str | None = None) -> Workspace | None:
    """The given folder, which must be a workspace; or else the one around the current folder."""
    candidates = [Path(folder)] if folder is not None else [Path(), *Path.cwd().parents]
    for workspace in map(Workspace, candidates):
        if workspace.database.is_file() or workspace.catalogs():
            return workspace
    if folder is not None:
        raise InputError(f"{folder}: not a workspace. `couplingdb init {folder}` makes one.")
    return None


def require_workspace(folder: Path | str | None = None) -> Workspace:
    workspace = find_workspace(folder)
    if not workspace:
        raise InputError("this folder is not a workspace. `couplingdb init DIR` makes one.")
    return workspace
