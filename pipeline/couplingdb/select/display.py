"""Selection results in words, and in SI or US units."""

from dataclasses import fields
from functools import cache

from couplingdb.plaintext import figure
from couplingdb.select.duty import Duty
from couplingdb.store.database import Row

PRESELECTION = "This is a preselection from catalog data. The vendor must confirm it."

_INCH, _POUND, _POUND_FORCE, _HORSEPOWER = 25.4, 0.45359237, 4.4482216152605, 0.74569987158227022
_POUND_INCH = _POUND_FORCE * _INCH / 1000
_POUND_INCH2 = _POUND * (_INCH / 1000) ** 2
# Name suffix -> its unit; the US suffix and unit; and one of the latter in the former.
# Constants, because loading Pint takes longer than a whole selection. A test compares the two.
UNITS = {
    "_nm_per_rad": ("N·m/rad", "_lbf_in_per_rad", "lbf·in/rad", _POUND_INCH),
    "_nm2_per_rad": ("N·m²/rad", "_lbf_in2_per_rad", "lbf·in²/rad", _POUND_INCH * _INCH / 1000),
    "_nm_per_deg": ("N·m/deg", "_lbf_in_per_deg", "lbf·in/deg", _POUND_INCH),
    "_kw_per_rpm": ("kW/rpm", "_hp_per_rpm", "hp/rpm", _HORSEPOWER),
    "_kgm2_per_m": ("kg·m²/m", "_lb_in2_per_in", "lb·in²/in", _POUND_INCH2 * 1000 / _INCH),
    "_kg_per_m": ("kg/m", "_lb_per_in", "lb/in", _POUND * 1000 / _INCH),
    "_n_per_mm": ("N/mm", "_lbf_per_in", "lbf/in", _POUND_FORCE / _INCH),
    "_kgm2": ("kg·m²", "_lb_in2", "lb·in²", _POUND_INCH2),
    "_gmm": ("g·mm", "_oz_in", "oz·in", _POUND * 1000 / 16 * _INCH),
    "_nm": ("N·m", "_lbf_in", "lbf·in", _POUND_INCH),
    "_mm": ("mm", "_in", "in", _INCH),
    "_kg": ("kg", "_lb", "lb", _POUND),
    "_kw": ("kW", "_hp", "hp", _HORSEPOWER),
    "_n": ("N", "_lbf", "lbf", _POUND_FORCE),
    "_rpm": ("rpm", "_rpm", "rpm", 1),
    "_deg": ("deg", "_deg", "deg", 1),
    "_hz": ("Hz", "_hz", "Hz", 1),
    "_c": ("°C", "_f", "°F", 5 / 9),
}
TO_US = {unit: (us_unit, size) for unit, _, us_unit, size in UNITS.values()}
_LABELS = {
    "dbse": "DBSE",
    "cg": "centre of gravity",
    "dbse_min": "DBSE min",
    "dbse_basis": "DBSE basis",
    "supply": "supply to standard",
    "bore_driver": "driver bore",
    "bore_driven": "driven bore",
    "bore_min": "smallest bore",
    "short_circuit_torque": "short circuit",
    "short_circuit_factor": "short-circuit factor",
    "combined_misalignment": "combined",
    "motor_gearbox": "motor through a gearbox",
}


@cache
def _suffix(name: str) -> str:
    return next((suffix for suffix in UNITS if name.endswith(suffix)), "")


def unit_in(name: str) -> str | None:
    return UNITS[_suffix(name)][0] if _suffix(name) else None


def label(name: str) -> str:
    stem = name.removesuffix(_suffix(name))
    return _LABELS.get(stem, stem.replace("_", " "))


def measure(value: float | None, unit: str | None, us: bool) -> tuple[float | None, str | None]:
    if not us or unit not in TO_US:
        return value, unit
    us_unit, size = TO_US[unit]
    return None if value is None else value / size + (32 if unit == "°C" else 0), us_unit


def amount(value: float | None, unit: str | None, us: bool, digits: int = 5) -> str:
    value, unit = measure(value, unit, us)
    return "" if value is None else f"{figure(value, digits)} {unit or ''}".strip()


def percent(margin: float | None) -> str:
    if margin is None:
        return ""
    return f"{100 * margin:+,.0f} %" if abs(margin) >= 1 else f"{100 * margin:+.1f} %"


def in_us_units(row: Row) -> Row:
    """A row with its figures converted, under names that say so, or with its `unit` changed."""
    converted: Row = {us_name(name): measure(v, unit_in(name), True)[0] for name, v in row.items()}
    for name in row.keys() & {"required", "available", "value"}:
        converted[name], converted["unit"] = measure(row[name], row["unit"], True)
    return converted


@cache
def us_name(name: str) -> str:
    suffix = _suffix(name)
    return name.removesuffix(suffix) + UNITS[suffix][1] if suffix else name


def duty_terms(duty: Duty, us: bool) -> list[tuple[str, str]]:
    """What the duty states, as labels and values."""
    terms = []
    for field in fields(duty):
        value = getattr(duty, field.name)
        if isinstance(value, bool | str):
            text = "yes" if value is True else value or ""
        else:
            text = amount(value, unit_in(field.name), us, 6)
        if text and field.name != "rules":
            terms.append((label(field.name), text))
    return terms


def check_sentence(check: Row, us: bool = False) -> str:
    """Why a check that does not pass fails or stays unverified."""
    if check["status"] != "fail":
        return f"missing {check['missing']}"
    required, available = (amount(check[k], check["unit"], us) for k in ("required", "available"))
    return f"{label(check['check'])} needs {required}, has {available}"


def rules_title(candidate: Row) -> str:
    own = "each vendor's own procedure"
    if candidate["rules"] == "vendor":
        return own
    return f"the stricter of {own} and {candidate['standard']}"


def remarks(candidate: Row) -> list[str]:
    """What must be said wherever a candidate is offered."""
    return [
        *([f"Warning: {candidate['warnings']}"] if candidate["warnings"] else []),
        *([f"Missing: {candidate['missing']}."] if candidate["missing"] else []),
        *filter(None, (candidate["notes"] or "").split(" | ")),
    ]


def balance_terms(candidate: Row, us: bool) -> list[tuple[str, str, str]]:
    """The standard's balance method, limits and shims: label, value and subject of the clause."""
    methods = {1: "1, components only", 2: "2, with an assembly check"}
    limits = {
        "unbalance_limit_gmm": "Unbalance limit per plane",
        "unbalance_check_limit_gmm": "Limit per plane in the assembly check",
        "shim_range_mm": "Spacer shims (±), with a tapered bore",
    }
    return [("Balance method", methods[candidate["balance_method"]], "balance_method")] + [
        (term, amount(candidate[name], unit_in(name), us, 3), name.removesuffix(_suffix(name)))
        for name, term in limits.items()
        if candidate[name] is not None
    ]


def axial_range(candidate: Row) -> str:
    """In Hz. The flexible elements stiffen as they deflect, so the frequency rises with them."""
    low, high = candidate["axial_frequency_min_hz"], candidate["axial_frequency_max_hz"]
    if high is None:
        return "" if low is None else f"≥ {low:,.0f}"
    return f"≤ {high:,.0f}" if low is None else f"{low:,.0f}-{high:,.0f}"
