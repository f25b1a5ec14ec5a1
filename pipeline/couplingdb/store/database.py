"""Read-only access to a published database."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import duckdb

from couplingdb.errors import InputError

Row = dict[str, Any]
Parameters = Sequence[Any] | Mapping[str, Any]

# DuckDB would otherwise download an extension that a query happens to need.
OFFLINE: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}
_READING = (duckdb.StatementType.SELECT, duckdb.StatementType.EXPLAIN)


def literal(text: object) -> str:
    """A string literal, for the statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


class Database:
    """The database as it was when opened, whatever is published afterwards."""

    def __init__(self, path: Path) -> None:
        self.path = path
        # Attached to a private instance: duckdb.connect(path) would hand a process that still
        # holds the previous file open that same, stale database.
        self.connection = duckdb.connect(config=OFFLINE)
        try:
            self.connection.execute(f"ATTACH {literal(path)} AS published (READ_ONLY)")
        except duckdb.Error as error:
            raise InputError(f"{path}: {error}\nRun `couplingdb build` to restore it.") from None
        self.connection.execute("USE published; SET enable_external_access = false")

    def sql(self, query: str, parameters: Parameters | None = None) -> list[Row]:
        """The rows of one query. Anything but reading the database is refused."""
        return self.query(query, parameters)[1]

    def query(
        self, query: str, parameters: Parameters | None = None
    ) -> tuple[list[str], list[Row]]:
        """Like `sql`, with the column names, which an empty result would lose."""
        try:
            statements = self.connection.extract_statements(query)
            if len(statements) != 1 or statements[0].type not in _READING:
                raise InputError("the database is read-only: give one SELECT query")
            result = self.connection.execute(query, parameters)
            names = _distinct([column[0] for column in result.description])
            return names, [dict(zip(names, row, strict=True)) for row in result.fetchall()]
        except duckdb.Error as error:
            raise InputError(str(error).removeprefix("Invalid Input Error: ")) from None

    def close(self) -> None:
        self.connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _distinct(names: list[str]) -> list[str]:
    """A join may repeat a name, and a row must not lose a column to that."""
    distinct: list[str] = []
    for name in names:
        while name in distinct:
            name += "_"
        distinct.append(name)
    return distinct
