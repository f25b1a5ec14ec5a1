"""A coupling as an element for rotordynamics programs, in plain SI numbers."""

import json
import math
import re
from dataclasses import dataclass

import tomli_w

from couplingdb.errors import InputError
from couplingdb.select.display import PRESELECTION, label
from couplingdb.select.show import Coupling


@dataclass(frozen=True)
class Export:
    text: str
    # What the analyst must know before trusting the model.
    cautions: list[str]


def ross_element(coupling: Coupling) -> Export:
    """A TOML file that ROSS's `CouplingElement.load` reads."""
    mass, inertia = _needed(coupling, "ROSS", "mass_kg", "inertia_kgm2")
    row, built = coupling.row, coupling.built
    cautions = _cautions(coupling)
    axial = row["axial_stiffness_min_n_per_mm"] or row["axial_stiffness_max_n_per_mm"]
    if axial and not row["axial_stiffness_min_n_per_mm"]:
        cautions.append("kt_z holds at the axial limit; the coupling is softer near neutral.")
    # The catalogs rate one flexible element, and a spacer coupling has two in series.
    elements = 1 if built["dbse_mm"] is None else 2
    angular = row["angular_stiffness_nm_per_deg"]
    bending = angular and angular * 180 / math.pi / elements
    stiffness = {
        "kt_x": None,
        "kt_y": None,
        "kt_z": axial and axial * 1000 / elements,
        "kr_x": bending,
        "kr_y": bending,
        "kr_z": built["torsional_stiffness_nm_per_rad"],
    }
    kinds = {"kt_x": "radial", "kt_z": "axial", "kr_x": "angular", "kr_z": "torsional"}
    lacking = [name for name, value in stiffness.items() if value is None]
    cautions.append(
        f"Not published, and ROSS takes them as zero: {', '.join(lacking)}"
        f" ({', '.join(kinds[name] for name in lacking if name in kinds)} stiffness),"
        " and all damping."
    )
    cautions.append("ROSS takes each diametral inertia as half the polar one.")
    element = {"m_l": mass / 2, "m_r": mass / 2, "Ip_l": inertia / 2, "Ip_r": inertia / 2}
    element |= stiffness
    for name, length in (("o_d", row["outer_diameter_mm"]), ("L", built["dbse_mm"])):
        element[name] = length and length / 1000
    table = {name: _tidy(value) for name, value in element.items() if value}
    name = _name(coupling)
    # A comment ends at a line break, and TOML allows it no other control character.
    comments = (re.sub(r"[\x00-\x1f\x7f]", " ", line) for line in [_title(coupling), *cautions])
    text = "".join(f"# {line}\n" for line in [*comments, PRESELECTION])
    text += tomli_w.dumps({f"CouplingElement_{name}": {**table, "tag": name}})
    return Export(text, cautions)


def tors_model(coupling: Coupling) -> Export:
    """A TORS file that openTorsion's `Assembly.from_tors` reads: disk, discrete shaft, disk."""
    inertia, stiffness = _needed(
        coupling, "openTorsion", "inertia_kgm2", "torsional_stiffness_nm_per_rad"
    )
    cautions = [*_cautions(coupling), "Damping is not in the data and is written as zero."]
    half = {"type": "Disk", "inertia": _tidy(inertia / 2), "damping": 0}
    spring = {"type": "ShaftDiscrete", "stiffness": _tidy(stiffness), "damping": 0}
    component = {
        "name": _name(coupling),
        "description": " ".join([_title(coupling), *cautions, PRESELECTION]),
        "elements": [
            {"name": "driver_half", **half},
            {"name": "flexible_part", **spring},
            {"name": "driven_half", **half},
        ],
    }
    text = json.dumps({"components": [component], "structure": []}, indent=2)
    return Export(text + "\n", cautions)


def _needed(coupling: Coupling, program: str, *names: str) -> list[float]:
    if lacking := [label(name) for name in names if coupling.built[name] is None]:
        raise InputError(
            f"{coupling.row['series']} {coupling.row['size']} has no published"
            f" {' or '.join(lacking)}, which {program} needs. Ask the vendor."
        )
    return [coupling.built[name] for name in names]


def _cautions(coupling: Coupling) -> list[str]:
    halves = "Mass and inertia are split equally between the two ends."
    if coupling.built["dbse_mm"] is None:
        halves += " With no spacer, the real halves may differ greatly: see the catalog."
    return [f"Warning: {coupling.warnings}", halves] if coupling.warnings else [halves]


def _title(coupling: Coupling) -> str:
    row, dbse = coupling.row, coupling.built["dbse_mm"]
    at = "" if dbse is None else f", at a DBSE of {dbse:g} mm"
    return f"{row['vendor']} {row['series']} {row['size']}, edition {row['edition']}{at}."


def _name(coupling: Coupling) -> str:
    """TORS splits a name at its dots."""
    return re.sub(r"[^A-Za-z0-9-]+", "_", f"{coupling.row['series']} {coupling.row['size']}")


def _tidy(value: float) -> float:
    return float(f"{value:.10g}")
