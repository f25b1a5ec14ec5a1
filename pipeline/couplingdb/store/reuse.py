"""Which editions of the published database still match their inputs, and need no reading."""

import json
from pathlib import Path

from couplingdb.resources import fingerprint
from couplingdb.store.editions import Edition, sha256
from couplingdb.store.workspace import Workspace


def remember(staged: Workspace, editions: list[Edition], fingerprints: list[str]) -> None:
    staged.state.mkdir(exist_ok=True)
    inputs = {_key(e): mark for e, mark in zip(editions, fingerprints, strict=True)}
    _note(staged).write_text(json.dumps({"built": _built(staged), "inputs": inputs}))


def unchanged(workspace: Workspace, editions: list[Edition]) -> list[Edition]:
    """None, if the database was altered or another release built it."""
    try:
        note = json.loads(_note(workspace).read_text())
        inputs = dict(note["inputs"]) if note["built"] == _built(workspace) else {}
    except (OSError, ValueError, KeyError, TypeError):
        return []
    return [edition for edition in editions if inputs.get(_key(edition)) == edition.fingerprint()]


def _note(workspace: Workspace) -> Path:
    return workspace.state / "reuse.json"


def _built(workspace: Workspace) -> list[str]:
    return [fingerprint(), sha256(workspace.database)]


def _key(edition: Edition) -> str:
    return f"{edition.catalog}/{edition.name}"
