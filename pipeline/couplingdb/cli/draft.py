"""The command that writes a recipe for a new vendor."""

import shlex
from enum import StrEnum
from typing import Annotated, Any

import typer

from couplingdb.cli.curate import print_extracted
from couplingdb.cli.findings import plural
from couplingdb.cli.options import FileArgument, Format, FormatOption, WorkspaceOption
from couplingdb.cli.output import progress, say, wrap

_Kind = StrEnum("_Kind", "disc diaphragm gear grid elastomeric other")
_Mark = StrEnum("_Mark", {"point": ".", "comma": ","})


def draft(
    file: FileArgument,
    catalog: Annotated[
        str, typer.Option(metavar="ID", help="The new catalog's id: its folder under raw/.")
    ],
    series: Annotated[
        list[str], typer.Option(metavar="NAME", help="A series, as printed. May be repeated.")
    ],
    vendor: Annotated[
        str | None, typer.Option(metavar="NAME", help="The vendor's name; by default the id.")
    ] = None,
    kind: Annotated[
        _Kind | None, typer.Option(help="The kind of coupling; by default from the text.")
    ] = None,
    decimal: Annotated[
        _Mark | None, typer.Option(help="The decimal mark; by default from the numbers.")
    ] = None,
    table: Annotated[
        list[int] | None,
        typer.Option(metavar="N", help="Use this table, as `tables` numbers it. May be repeated."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing recipe.")] = False,
    format: FormatOption = Format.table,
    workspace: WorkspaceOption = None,
) -> None:
    """Write a recipe for a new vendor, and preview what it reads."""
    from couplingdb.draft import draft_recipe

    given: dict[str, Any] = {"kind": kind and kind.value, "decimal": decimal and decimal.value}
    with progress() as bar:
        drafted = draft_recipe(
            file, catalog, series, workspace=workspace, vendor=vendor, tables=table or (),
            force=force, progress=bar, **given,
        )  # fmt: skip
    print_extracted(drafted.couplings, drafted.findings, format)
    unclear = f", with {plural(drafted.unclear, 'column')} commented out" if drafted.unclear else ""
    say(wrap(f"Wrote {drafted.recipe}{unclear}. Check it against the page, then:"))
    where = ["--workspace", str(workspace)] if workspace else []
    say("  " + shlex.join(["couplingdb", "extract", catalog, str(file), *where]))
    say(
        "  "
        + shlex.join(["couplingdb", "refresh", catalog, str(file), "--edition", "NAME", *where])
    )
