"""What `select` prints."""

import json
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from couplingdb.cli.options import Format
from couplingdb.cli.output import print_rows, print_table, say, wrap
from couplingdb.plaintext import figure
from couplingdb.select import display, queries
from couplingdb.select.display import PRESELECTION, amount, label, percent, remarks
from couplingdb.select.duty import Duty
from couplingdb.select.queries import Explanation
from couplingdb.store.database import Database, Row

# Column of a candidate -> its header in the table of figures.
_FIGURES = {
    "dbse_mm": "DBSE",
    "mass_kg": "mass",
    "inertia_kgm2": "inertia",
    "torsional_stiffness_nm_per_rad": "stiffness",
    "axial_frequency_max_hz": "axial freq.",
    "lateral_frequency_hz": "lateral est.",
}


@dataclass(frozen=True)
class View:
    format: Format
    us: bool
    all_sizes: bool

    @property
    def tell(self) -> Callable[[str], None]:
        """Words belong with a table, but stay out of CSV and JSON."""
        return print if self.format is Format.table else say


def for_duty(
    database: Database,
    duty: Duty,
    view: View,
    explain: tuple[str, str] | None,
    datasheet: Path | None,
) -> None:
    if explain:
        explained = [queries.explain(database, duty, *explain)]
        _print_explanation(duty, explained[0], view)
    else:
        rows = queries.candidates(database, duty, lightest=not view.all_sizes)
        explained = [] if rows else queries.nearest_misses(database, duty)
        if view.format is not Format.table:
            print_data(rows, view, lambda: candidate_columns(database))
        elif rows or explained:
            _print_duty(duty, (rows or [explained[0].coupling])[0], view)
        if not rows:
            _tell_misses(explained, view)
        elif view.format is Format.table:
            _print_candidates(rows, view)
        if rows and datasheet:
            explained = queries.explanations(database, duty, rows)
    view.tell(wrap(PRESELECTION))
    if datasheet:
        from couplingdb.report.datasheet import render_datasheet

        datasheet.write_text(render_datasheet(database, duty, explained, view.us), encoding="utf-8")
        say(f"Wrote {datasheet}")


def candidate_columns(database: Database) -> list[str]:
    return database.query("FROM candidates(1, 1) LIMIT 0")[0]


def print_data(rows: list[Row], view: View, columns: Callable[[], list[str]] = list) -> None:
    names = list(rows[0]) if rows else columns()
    if view.us:
        rows, names = list(map(display.in_us_units, rows)), list(map(display.us_name, names))
    if view.format is Format.json:
        # A row a line: json indents in Python, several times slower than it writes a line.
        sys.stdout.write("[" + ",\n ".join(map(json.dumps, rows)) + "]\n")
    else:
        print_rows(rows, view.format, names)


def name_of(row: Row) -> str:
    return f"{row['series']} {row['size']}"


def _print_duty(duty: Duty, row: Row, view: View) -> None:
    terms = display.duty_terms(duty, view.us)
    terms.insert(2, ("running torque", amount(row["running_torque_nm"], "N·m", view.us)))
    print(wrap("Duty: " + "; ".join(map(" ".join, terms)), hanging="  "))
    print(wrap(f"Rules: {display.rules_title(row)}", hanging="  "), end="\n\n")


def _print_candidates(rows: list[Row], view: View) -> None:
    print_table(
        ["coupling", "vendor", "verdict", "factor", "governing check", "margin"],
        [[name_of(r), r["vendor"], r["verdict"], r["service_factor"], *governing(r)] for r in rows],
        right=[5],
    )
    print()
    _print_figures(rows, view)
    _print_remarks(rows)


def governing(row: Row) -> list[str]:
    return [label(row["governing_check"] or ""), percent(row["margin"])]


def header_of(title: str, name: str, view: View) -> str:
    return f"{title}\n{display.measure(None, display.unit_in(name), view.us)[1]}"


def figure_of(row: Row, name: str, view: View) -> str:
    value = display.measure(row[name], display.unit_in(name), view.us)[0]
    if value is None:
        return ""
    if name == "axial_frequency_max_hz":
        return display.axial_range(row)
    if name.endswith("_hz"):
        return f"{value:,.0f}"
    return figure(float(f"{value:.4g}"), 4)


def _print_figures(rows: list[Row], view: View) -> None:
    if names := [name for name in _FIGURES if any(row[name] is not None for row in rows)]:
        print_table(
            ["coupling", *(header_of(_FIGURES[name], name, view) for name in names)],
            [[name_of(row), *(figure_of(row, name, view) for name in names)] for row in rows],
            right=range(1, len(names) + 1),
        )
        print()


def _print_remarks(rows: list[Row]) -> None:
    """Each remark once, with the couplings that it concerns."""
    concerned: dict[str, dict[str, None]] = {}
    for row in rows:
        for remark in remarks(row):
            concerned.setdefault(remark, {})[name_of(row)] = None
    by_names: dict[str, list[str]] = {}
    for remark, names in concerned.items():
        by_names.setdefault(", ".join(names), []).append(remark)
    for listed, sentences in by_names.items():
        print(wrap(f"{listed}: {' '.join(sentences)}", hanging="  "))
    if concerned:
        print()


def _tell_misses(misses: Sequence[Explanation], view: View) -> None:
    if not misses:
        view.tell("No series matches all the filters.")
        return
    view.tell("No coupling fits this duty. The nearest miss of each series:")
    for miss in misses:
        stops = [display.check_sentence(c, view.us) for c in miss.checks if c["status"] == "fail"]
        view.tell(wrap(f"{name_of(miss.coupling)}: {'; '.join(stops)}", "  ", "    "))
    view.tell("")


def _print_explanation(duty: Duty, explained: Explanation, view: View) -> None:
    coupling, checks = explained.coupling, explained.checks
    if view.format is not Format.table:
        print_data(checks, view)
        for remark in remarks(coupling):
            say(wrap(remark))
        return
    _print_duty(duty, coupling, view)
    title = f"{coupling['vendor']} {name_of(coupling)}, edition {coupling['edition']}"
    print(wrap(f"{title}: {coupling['verdict']}"), end="\n\n")
    print_table(
        ["check", "status", "required", "available", "margin"],
        [
            [
                label(check["check"]),
                check["status"],
                *(amount(check[k], check["unit"], view.us) for k in ("required", "available")),
                percent(check["margin"]),
            ]
            for check in checks
        ],
        right=[2, 3, 4],
    )
    print()
    for check in checks:
        if check["working"]:
            clause = f" [{check['clause']}]" if check["clause"] else ""
            print(wrap(f"{label(check['check'])}: {check['working']}{clause}", hanging="  "))
    source = checks[0]["source"].removesuffix(f", {checks[0]['clause']}")
    print(wrap(f"Source: {source}", hanging="  "), end="\n\n")
    _print_figures([coupling], view)
    print(f"To {coupling['standard']}:")
    for term, text, _ in display.balance_terms(coupling, view.us):
        print(wrap(f"{term}: {text}", "  "))
    print()
    _print_remarks([coupling])
