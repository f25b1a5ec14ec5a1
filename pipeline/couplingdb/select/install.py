"""Puts the standards' figures and the selection macros into a database being built."""

import re
import tomllib
from dataclasses import MISSING, fields
from pathlib import Path
from string import Template

import duckdb

from couplingdb.select.duty import Duty
from couplingdb.store.database import literal

_HERE = Path(__file__).parent


def install(connection: duckdb.DuckDBPyConnection) -> None:
    """The tables of schemas/ must exist already."""
    standards = tomllib.loads((_HERE / "standards.toml").read_text(encoding="utf-8"))
    for rules, stated in standards.items():
        figures = {"rules": rules} | {k: v for k, v in stated.items() if not isinstance(v, dict)}
        _insert(connection, f"standards ({', '.join(figures)})", [list(figures.values())])
        for table in stated.keys() - figures.keys():
            _insert(connection, table, [[rules, *entry] for entry in stated[table].items()])
    macros = "".join(path.read_text(encoding="utf-8") for path in sorted(_HERE.glob("sql/*.sql")))
    connection.execute(Template(macros).substitute(_duty_lists() | _check_lists(macros)))


def _insert(connection: duckdb.DuckDBPyConnection, table: str, rows: list[list[object]]) -> None:
    values = ", ".join(f"({', '.join(map(literal, row))})" for row in rows)
    connection.execute(f"INSERT INTO {table} VALUES {values}")


def _duty_lists() -> dict[str, str]:
    """The fields of a duty, in the forms in which the SQL files list them."""
    parameters = []
    for field in fields(Duty):
        default = "NULL" if field.default in (None, False) else literal(field.default)
        parameters.append(field.name if field.default is MISSING else f"{field.name} := {default}")
    names = [field.name for field in fields(Duty)]
    return {
        "duty_parameters": ", ".join(parameters),
        "duty_fields": ", ".join(f"{name}: {name}" for name in names),
        "duty_columns": ", ".join(f"{name} AS {name}" for name in names),
        "duty_blanks": ", ".join(f"NULL AS {name}" for name in names),
    }


def _check_lists(macros: str) -> dict[str, str]:
    """Every check counts towards the verdict just by being a column named check_*."""
    names = re.findall(r"\bAS check_(\w+)", macros)
    return {
        "every_margin": ", ".join(f"check_{name}.margin" for name in names),
        "every_missing": ", ".join(f"check_{name}.missing" for name in names),
        "check_by_margin": " ".join(f"WHEN check_{name}.margin THEN '{name}'" for name in names),
    }
