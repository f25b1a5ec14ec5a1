"""The consumer's contract as Great Expectations suites, derived from schemas/."""

# Great Expectations documents these imports, but does not declare them for type checkers.
# mypy: disable-error-code="attr-defined"

from collections.abc import Iterator
from dataclasses import dataclass

import great_expectations.expectations as gxe
from great_expectations.expectations.expectation import Expectation

from couplingdb.schema import Column, TableSchema, quantities, tables

_SIZE = "catalog, edition, series, size"
_TORQUE, _POWER = "torque_nominal_nm", "power_rating_kw_per_rpm"
_NEEDED = (_TORQUE, "speed_max_rpm", "bore_max_mm")
# What a build lets a series scatter by without a finding, beyond the printed rounding.
_POWER_SLACK = 0.065


@dataclass(frozen=True)
class Suite:
    """Expectations of the rows of one query. The columns in `key` name a row that fails."""

    table: str
    topic: str
    query: str
    key: list[str]
    expectations: list[Expectation]


def suites() -> Iterator[Suite]:
    for table in tables().values():
        yield _contract(table)
        for parent, columns in table.references.items():
            yield _reference(table.name, parent, columns)
        if table.history:
            yield _current_rows(table.name, table.history)
    yield _types()
    yield _one_current_edition()
    yield _sizes_per_series("couplings", "is_current")
    yield _sizes_per_series("coupling_history", "true")
    yield _observed("couplings", "observations")
    yield _observed("coupling_history", "observation_history")
    yield _complete()
    yield _power_and_torque()
    yield _dbse()


def _contract(table: TableSchema) -> Suite:
    names = list(table.columns)
    expectations: list[Expectation] = [
        gxe.ExpectTableColumnsToMatchOrderedList(
            column_list=names, description="has the stated columns, in order"
        )
    ]
    unique = f"the key ({', '.join(table.key)}) is unique"
    if table.key[1:]:
        expectations += [
            gxe.ExpectCompoundColumnsToBeUnique(column_list=table.key, description=unique)
        ]
    elif table.key:
        expectations += [gxe.ExpectColumnValuesToBeUnique(column=table.key[0], description=unique)]
    # The tables that a workspace may leave empty are those that hang on an edition.
    if not table.references or table.references.keys() == {"standards"}:
        expectations += [gxe.ExpectTableRowCountToBeBetween(min_value=1, description="has rows")]
    if "severity" in names:
        expectations += [
            gxe.ExpectColumnValuesToNotBeInSet(
                column="severity", value_set=["error"], description="no error stands"
            )
        ]
    expectations += [e for column in table.columns.values() for e in _of_column(column)]
    key = table.key or [name for name in (*_SIZE.split(", "), "column") if name in names]
    return Suite(table.name, "contract", f"FROM {table.name}", key, expectations)


def _of_column(column: Column) -> Iterator[Expectation]:
    name = column.name
    if column.required:
        yield gxe.ExpectColumnValuesToNotBeNull(column=name, description=f"{name} is never NULL")
    if column.allowed:
        yield gxe.ExpectColumnValuesToBeInSet(
            column=name,
            value_set=column.allowed,
            description=f"{name} is one of {', '.join(column.allowed)}",
        )
    limits = {"at least": column.min, "at most": column.max}
    if stated := [f"{words} {limit:g}" for words, limit in limits.items() if limit is not None]:
        yield gxe.ExpectColumnValuesToBeBetween(
            column=name,
            min_value=column.min,
            max_value=column.max,
            description=f"{name} is {' and '.join(stated)}",
        )


def _equal(table: str, topic: str, promise: str, key: str, query: str) -> Suite:
    """`query` gives `found` and `expected`, beside the columns of `key`."""
    expectation = gxe.ExpectColumnPairValuesToBeEqual(
        column_A="found", column_B="expected", description=promise
    )
    return _relation(table, topic, key, query, expectation)


def _relation(table: str, topic: str, key: str, query: str, expectation: Expectation) -> Suite:
    names = key.replace('"', "").split(", ")
    return Suite(table, topic, f"FROM ({query}) ORDER BY ALL", names, [expectation])


def _types() -> Suite:
    stated = ", ".join(
        f"('{table.name}', '{name}', '{column.type}')"
        for table in tables().values()
        for name, column in table.columns.items()
    )
    return _equal(
        "database", "types", "every column has its stated type", "table_name, column_name",
        f"""SELECT table_name, column_name, expected,
            CASE data_type WHEN 'VARCHAR' THEN 'text' WHEN 'DOUBLE' THEN 'number'
                ELSE lower(data_type) END AS found
        FROM (VALUES {stated}) stated(table_name, column_name, expected)
        LEFT JOIN (FROM duckdb_columns() WHERE database_name = current_database())
            USING (table_name, column_name)""",
    )  # fmt: skip


def _reference(table: str, parent: str, columns: list[str]) -> Suite:
    key = ", ".join(columns)
    return _equal(
        table, f"references {parent}", f"every ({key}) is in {parent}", key,
        f"""SELECT {key}, coalesce(listed, false) AS found, true AS expected
        FROM (SELECT DISTINCT {key} FROM {table})
        LEFT JOIN (SELECT DISTINCT {key}, true AS listed FROM {parent}) USING ({key})""",
    )  # fmt: skip


def _current_rows(table: str, history: str) -> Suite:
    return _equal(
        table, "current rows", f"its rows are those of the current editions in {history}", _SIZE,
        f"""SELECT {_SIZE}, count_if(is_here)::INT AS found, count_if(NOT is_here)::INT AS expected
        FROM (
            SELECT {_SIZE}, hash(t) AS content, true AS is_here FROM {table} t
            UNION ALL
            SELECT {_SIZE}, hash(h), false FROM {history} h
            SEMI JOIN (FROM editions WHERE is_current) USING (catalog, edition)
        ) GROUP BY {_SIZE}, content""",
    )  # fmt: skip


def _one_current_edition() -> Suite:
    return _equal(
        "editions", "current edition", "each catalog has one current edition", "catalog",
        """SELECT catalog, count_if(is_current)::INT AS found, 1 AS expected
        FROM editions GROUP BY catalog""",
    )  # fmt: skip


def _sizes_per_series(table: str, editions: str) -> Suite:
    key = "catalog, edition, series"
    return _equal(
        table, "row counts", "each series has as many rows as selection_rules.sizes", key,
        f"""SELECT {key}, coalesce(held, 0) AS found, coalesce(sizes, 0) AS expected
        FROM (SELECT {key}, count(*) AS held FROM {table} GROUP BY ALL)
        FULL JOIN (
            FROM selection_rules SEMI JOIN (FROM editions WHERE {editions}) USING (catalog, edition)
        ) USING ({key})""",
    )  # fmt: skip


def _observed(table: str, observations: str) -> Suite:
    key = f'{_SIZE}, "column"'
    return _equal(
        table, "values", f"every value is that of its used row in {observations}", key,
        f"""SELECT {key}, found, expected
        FROM (FROM {table} UNPIVOT (found FOR "column" IN ({", ".join(quantities())})))
        FULL JOIN (
            SELECT {key}, value AS expected FROM {observations}
            WHERE used AND "column" IN {tuple(quantities())}
        ) USING ({key})""",
    )  # fmt: skip


def _without_findings(check: str, columns: tuple[str, ...]) -> str:
    """The couplings of which no warning or waiver says that `columns` are not as they should be.

    A finding names the cell at fault, which may be shared, or only feed one of `columns`.
    """
    return f"""(
        WITH told AS (
            FROM findings WHERE (severity = 'warning' OR waiver IS NOT NULL)
                AND "check" <> 'correction'
                AND ("check" SIMILAR TO '{check}|column_exchange' OR "column" IN {columns}
                    OR (size IS NOT NULL AND coalesce("column", '') NOT IN {tuple(quantities())}))
        )
        FROM couplings c
        ANTI JOIN told ON told.catalog = c.catalog
            AND coalesce(told.series, c.series) = c.series AND coalesce(told.size, c.size) = c.size
        ANTI JOIN (
            FROM observations SEMI JOIN told USING (catalog, table_no, table_row, table_col)
        ) USING ({_SIZE})
    )"""


def _complete() -> Suite:
    key = f'{_SIZE}, "column"'
    query = f"""
        SELECT {key}, figure FROM (
            FROM couplings UNPIVOT INCLUDE NULLS (figure FOR "column" IN ({", ".join(_NEEDED)}))
            QUALIFY 2 * count(figure) OVER (PARTITION BY catalog, series, "column")
                > count(*) OVER (PARTITION BY catalog, series, "column")
        ) c
        SEMI JOIN {_without_findings(".*_missing|same_sizes", _NEEDED)} USING ({_SIZE})
        WHERE NOT EXISTS (
            FROM observations o WHERE (o.catalog, o.series, o.size) = (c.catalog, c.series, c.size)
                AND o.used AND o.value IS NULL
                AND (o."column" = c."column" OR o.status = 'corrected')
        ) AND ("column" = '{_TORQUE}' OR EXISTS (
            -- A table may list only some sizes.
            FROM (SELECT DISTINCT catalog, series, size, table_no FROM observations) listed
            JOIN (
                SELECT DISTINCT catalog, series, table_no, "column" FROM observations
                WHERE status <> 'derived'
            ) printed USING (catalog, series, table_no)
            WHERE (listed.catalog, listed.series, listed.size, printed."column")
                = (c.catalog, c.series, c.size, c."column")
        ))"""
    expectation = gxe.ExpectColumnValuesToNotBeNull(
        column="figure",
        description="a size has the torque, speed and bore that most of its series has, "
        "unless its cell is blank or dropped or a finding says why not",
    )
    return _relation("couplings", "completeness", key, query, expectation)


def _power_and_torque() -> Suite:
    query = f"""
        WITH ratios AS (
            SELECT {_SIZE}, {_TORQUE} / (9549.3 * {_POWER}) AS torque_ratio,
                median(torque_ratio) OVER (PARTITION BY catalog, series) AS usual
            FROM couplings WHERE {_TORQUE} > 0 AND {_POWER} > 0
        ), printed AS (
            SELECT {_SIZE}, sum(resolution / value) AS rounding FROM observations
            WHERE used AND value > 0 AND "column" IN ('{_TORQUE}', '{_POWER}') GROUP BY ALL
        )
        SELECT {_SIZE}, round(exp(coalesce(rounding, 0) + {_POWER_SLACK}), 3) AS allowed_factor,
            round(exp(least(
                abs(ln(torque_ratio)), abs(ln(torque_ratio / least(greatest(usual, 0.9), 1.1)))
            )), 3) AS off_by_factor
        FROM ratios LEFT JOIN printed USING ({_SIZE})
        SEMI JOIN {_without_findings("power_torque", (_TORQUE, _POWER))} USING ({_SIZE})"""
    expectation = gxe.ExpectColumnPairValuesAToBeGreaterThanB(
        column_A="allowed_factor",
        column_B="off_by_factor",
        description="torque is 9549.3 · P/n, or off by its series' steady share, "
        "unless a finding says otherwise",
    )
    return _relation("couplings", "power rating", _SIZE, query, expectation)


def _dbse() -> Suite:
    columns = "dbse_basis_mm", "dbse_min_mm"
    expectation = gxe.ExpectColumnPairValuesAToBeGreaterThanB(
        column_A="dbse_basis_mm",
        column_B="dbse_min_mm",
        or_equal=True,
        ignore_row_if="either_value_is_missing",
        description="the DBSE basis is at least the minimum DBSE, unless a finding says otherwise",
    )
    query = f"FROM {_without_findings('basis_below_minimum', columns)}"
    return _relation("couplings", "DBSE", _SIZE, query, expectation)
