"""The command line: argument parsing and printing only.

Each command imports its machinery when it runs, so that the others start quickly.
"""

import sys

import typer

from couplingdb.cli import query
from couplingdb.cli.output import say
from couplingdb.errors import InputError

app = typer.Typer(
    help="Vendor catalogs of shaft couplings as one validated database.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

for command in (query.sql,):
    app.command()(command)


@app.callback()
def _options() -> None:
    pass


def main() -> None:
    try:
        app(prog_name="couplingdb")
    except (InputError, OSError) as error:
        say(f"error: {error}")
        sys.exit(2)
