"""What is printed as meant, or may be, and an engineer should still know."""

from collections import defaultdict
from collections.abc import Iterator

from couplingdb.extract.records import DOUBTFUL_BELOW, Finding, finding_at
from couplingdb.validate.comparison import Comparison, number
from couplingdb.validate.laws import is_basis_exception
from couplingdb.validate.series import Cell, Series

# Per flexible element. A test holds this to the figure that selection uses.
API_671_ANGULAR_DEG = 0.2


def oddities(series: Series, blamed: set[Cell]) -> Iterator[Finding]:
    """A cell that is taken for a misprint gives no oddity as well."""
    sound = {
        name: {
            c.size: value
            for c, value, cells in zip(series.couplings, column.values, column.cells, strict=True)
            if value == value and blamed.isdisjoint(cells)
        }
        for name in ("dbse_basis_mm", "dbse_min_mm", "angular_max_deg")
        if (column := series.columns.get(name))
    }
    yield from _basis(series, sound.get("dbse_basis_mm", {}), sound.get("dbse_min_mm", {}))
    if (series.recipe.series[series.name].rules or series.recipe.rules).api671 != "not_stated":
        yield from _api671(series, sound.get("angular_max_deg", {}))


def _basis(series: Series, bases: dict[str, float], minima: dict[str, float]) -> Iterator[Finding]:
    for coupling in (c for c in series.couplings if c.size in bases and c.size in minima):
        basis, minimum = bases[coupling.size], minima[coupling.size]
        if basis < minimum:
            yield finding_at(
                coupling.observed["dbse_min_mm"], "warning", "basis_below_minimum",
                f"mass, inertia and stiffness are given for a DBSE of {number(basis)} mm, but this "
                f"size cannot be built shorter than {number(minimum)} mm",
            )  # fmt: skip
        elif basis == minimum and is_basis_exception(series, coupling.size):
            yield finding_at(
                coupling.observed["dbse_basis_mm"], "info", "dbse_basis",
                f"the basis is this size's minimum DBSE, {number(basis)} mm, as the vendor states",
            )  # fmt: skip


def _api671(series: Series, angles: dict[str, float]) -> Iterator[Finding]:
    short = defaultdict(list)
    for coupling in series.couplings:
        if angles.get(coupling.size, API_671_ANGULAR_DEG) < API_671_ANGULAR_DEG:
            short[angles[coupling.size]].append(coupling)
    for angle, couplings in short.items():
        yield finding_at(
            couplings[0].observed["angular_max_deg"], "warning", "api671_angular",
            f"{series.name} is sold to API 671, which asks for {API_671_ANGULAR_DEG}° per flexible "
            f"element, but {number(angle)}° is the limit of {', '.join(c.size for c in couplings)}",
        )  # fmt: skip


def power_offset(comparisons: list[Comparison]) -> Iterator[Finding]:
    """Torque and power rating that differ by a few per cent in a whole series."""
    for comparison in comparisons:
        if comparison.check == "power_torque" and (offset := comparison.low[0] - 1):
            torque = comparison.operands[0]
            message = (
                f"torque runs {abs(offset):.1%} {'above' if offset > 0 else 'below'} 9549.3 · P/n "
                "throughout the series. Each size was checked with that allowed for."
            )
            yield Finding("warning", "power_torque", message, torque.series.name, None, torque.name)


def doubtful_readings(unconfirmed: list[Cell]) -> Iterator[Finding]:
    for cell in unconfirmed:
        read = cell.first
        doubtful = read.confidence is not None and read.confidence < DOUBTFUL_BELOW
        if doubtful and read.status != "corrected" and read.value is not None:
            yield finding_at(
                read, "warning", "doubtful_reading",
                f"`{read.text}` was recognised from an image with confidence "
                f"{read.confidence:.2f}, and no exact relation confirms it. "
                f"Compare it with the page.{cell.reach}",
            )  # fmt: skip
