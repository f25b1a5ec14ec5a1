"""All-or-nothing writes to a workspace.

New files are staged under .couplingdb/staging, laid out like the workspace. Renaming that folder
to `committed` is the one moment at which the change happens; its files are then moved into place.
Whoever finds a staging folder discards it, and whoever finds a committed one finishes the moves.
"""

import logging
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from couplingdb.errors import InputError
from couplingdb.store.workspace import Workspace

_WAIT_SECONDS = 300
log = logging.getLogger(__name__)


@contextmanager
def transaction(workspace: Workspace) -> Iterator[Workspace]:
    """Holds the writers' lock and gives the staging area. Without `commit`, nothing changes."""
    staging = workspace.state / "staging"
    with _locked(workspace):
        _finish(workspace)
        shutil.rmtree(staging, ignore_errors=True)
        try:
            staging.mkdir()
            yield Workspace(staging)
        finally:
            shutil.rmtree(staging, ignore_errors=True)


def commit(workspace: Workspace, staged: Workspace) -> None:
    for path in [*staged.root.rglob("*"), staged.root]:
        _flush(path)
    staged.root.rename(workspace.state / "committed")
    _flush(workspace.state)
    _finish(workspace)


def recover(workspace: Workspace) -> None:
    """For readers: finishes a write that was interrupted after its commit."""
    if (workspace.state / "committed").exists():
        with _locked(workspace):
            _finish(workspace)


def _finish(workspace: Workspace) -> None:
    committed = workspace.state / "committed"
    if committed.exists():
        _move(committed, workspace.root)


def _move(source: Path, target: Path) -> None:
    """Folders first, so that an edition is in place before the list that names it."""
    if not (source.is_dir() and target.is_dir()):
        source.replace(target)
        return
    for child in sorted(source.iterdir(), key=lambda p: (p.is_file(), p.name != "raw", p.name)):
        _move(child, target / child.name)
    _flush(target)
    source.rmdir()


def _flush(path: Path) -> None:
    if path.is_dir() and os.name == "nt":  # Windows cannot open a folder
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def _locked(workspace: Workspace) -> Iterator[None]:
    from filelock import FileLock, Timeout

    workspace.state.mkdir(exist_ok=True)
    lock = FileLock(workspace.state / "lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        log.info("Another command is writing to this workspace; waiting for it.")
        try:
            lock.acquire(timeout=_WAIT_SECONDS)
        except Timeout:
            raise InputError(f"{workspace.root}: another command is still writing here") from None
    try:
        yield
    finally:
        lock.release()
