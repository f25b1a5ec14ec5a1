"""The command line: argument parsing and printing only.

Each command imports its machinery when it runs, so that the others start quickly.
"""

import atexit
import gc
import logging
import sys

import typer

from couplingdb.cli import audit, curate, draft, editions, query, selection, show, tables
from couplingdb.cli.findings import say_findings
from couplingdb.cli.output import say, wrap
from couplingdb.errors import InputError, ValidationError

app = typer.Typer(
    help="Vendor catalogs of shaft couplings as one validated database.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

for command in (
    selection.select,
    show.show,
    query.sql,
    curate.init,
    curate.build,
    audit.audit,
    tables.tables,
    draft.draft,
    curate.extract,
    editions.refresh,
    editions.diff,
    editions.editions,
    editions.use,
):
    app.command()(command)


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"couplingdb {version('couplingdb')}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(False, "--version", callback=_version, help="Show the version."),
) -> None:
    pass


def main() -> None:
    # Imports and tables make many objects and few cycles, so the collector's usual pace, and its
    # last pass at exit, cost a fifth of a short command.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    messages = logging.getLogger("couplingdb")
    messages.handlers = [logging.StreamHandler()]
    messages.setLevel(logging.INFO)
    try:
        app(prog_name="couplingdb")
    except ValidationError as error:
        say_findings(error.findings, "error")
        _fail(error, 1)
    except (InputError, OSError) as error:
        _fail(error, 2)


def _fail(error: Exception, status: int) -> None:
    message = str(error)
    if isinstance(error, OSError) and error.strerror:
        message = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    for line in f"error: {message}".split("\n"):
        say(line if line.startswith((" ", "LINE")) else wrap(line))
    sys.exit(status)
