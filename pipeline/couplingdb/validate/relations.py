"""Relations between the columns of one size that hold for any coupling."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import inf, nan, pi
from typing import Literal

from numpy import sqrt, where

from couplingdb.validate.series import Array, Series

STEEL_DENSITY = 7850  # kg/m³
STEEL_SHEAR_MODULUS = 80e9  # Pa

# The relations below name their columns by these symbols, and get lengths in metres.
SYMBOLS = {
    "T": "torque_nominal_nm",
    "T_peak": "torque_peak_nm",
    "T_short": "torque_short_circuit_nm",
    "T_vib": "torque_vibratory_nm",
    "P_n": "power_rating_kw_per_rpm",
    "n": "speed_max_rpm",
    "n_large": "speed_max_large_hub_rpm",
    "D": "outer_diameter_mm",
    "hub": "hub_diameter_mm",
    "bore": "bore_max_mm",
    "bore_min": "bore_min_mm",
    "bore_large": "bore_max_large_hub_mm",
    "dbse_min": "dbse_min_mm",
    "cg": "cg_mm",
    "m": "mass_kg",
    "m_float": "floating_mass_kg",
    "J": "inertia_kgm2",
    "C": "torsional_stiffness_nm_per_rad",
    "D_s": "spacer_outer_diameter_mm",
    "d_s": "spacer_inner_diameter_mm",
    "m_s": "spacer_mass_kg_per_m",
    "J_s": "spacer_inertia_kgm2_per_m",
    "C_s": "spacer_stiffness_nm2_per_rad",
    "axial": "axial_max_mm",
    "radial": "radial_max_mm",
    "angle": "angular_max_deg",
    "F": "axial_force_n",
    "k_min": "axial_stiffness_min_n_per_mm",
    "k_max": "axial_stiffness_max_n_per_mm",
    "C_w": "angular_stiffness_nm_per_deg",
}


@dataclass(frozen=True)
class Relation:
    """`function` gives the figure that `formula` names. No coupling has it outside low to high.

    exact: the figure is 1. material: it is the same for all sizes, and near 1 for steel.
    steady: it changes little from size to size. order: the limits are sharp.
    usual: the limits are a custom, or wide enough for any design.
    """

    check: str
    kind: Literal["exact", "material", "steady", "order", "usual"]
    formula: str
    function: Callable[..., Array]
    low: float
    high: float
    # The kind of coupling that it is limited to.
    only_for: str | None = None

    @cached_property
    def columns(self) -> list[str]:
        return [SYMBOLS[symbol] for symbol in inspect.signature(self.function).parameters]

    def __call__(self, *values: Array) -> Array:
        pairs = zip(self.columns, values, strict=True)
        result = self.function(*(v / 1000 if _is_length(name) else v for name, v in pairs))
        # A limit or a gap of zero is a design, and has no proportion.
        return where(result == 0, nan, result) if self.kind == "usual" else result

    @property
    def limits(self) -> str:
        if self.kind in ("exact", "material"):
            return "1" if self.kind == "exact" else "about 1"
        if self.high == inf:
            return f"at least {self.low:g}"
        return f"{self.low:g} to {self.high:g}" if self.low else f"at most {self.high:g}"


def _is_length(name: str) -> bool:
    return name.endswith("_mm") and not name.endswith("_per_mm")


_RHO, _G = STEEL_DENSITY, STEEL_SHEAR_MODULUS

# fmt: off
RELATIONS = [
    Relation("power_torque", "exact", "torque / (9549.3 · P/n)",
             lambda T, P_n: T / (9549.3 * P_n), 0.95, 1.05),
    Relation("spacer_modulus", "material", "spacer stiffness · 7850 kg/m³ / (inertia · 80 GPa)",
             lambda C_s, J_s: C_s * _RHO / (J_s * _G), 0.8, 1.25),
    # Aluminium and titanium tubes weigh 0.34 and 0.56 of a steel one.
    Relation("spacer_mass", "material", "spacer mass / (7850 kg/m³ · π/4 · (D² − d²))",
             lambda m_s, D_s, d_s: m_s / (_RHO * pi / 4 * (D_s**2 - d_s**2)), 0.3, 1.25),
    Relation("spacer_inertia", "material", "spacer inertia / (7850 kg/m³ · π/32 · (D⁴ − d⁴))",
             lambda J_s, D_s, d_s: J_s / (_RHO * pi / 32 * (D_s**4 - d_s**4)), 0.3, 1.25),

    Relation("peak_above_nominal", "order", "peak torque / nominal torque",
             lambda T_peak, T: T_peak / T, 1, inf),
    Relation("short_circuit_above_nominal", "order", "short-circuit torque / nominal torque",
             lambda T_short, T: T_short / T, 1, inf),
    Relation("bore_order", "order", "smallest bore / largest bore",
             lambda bore_min, bore: bore_min / bore, 0, 1),
    Relation("bore_in_hub", "order", "bore / hub diameter",
             lambda bore, hub: bore / hub, 0, 1),
    Relation("bore_in_coupling", "order", "bore / outer diameter",
             lambda bore, D: bore / D, 0, 1),
    Relation("hub_in_coupling", "order", "hub diameter / outer diameter",
             lambda hub, D: hub / D, 0, 1),
    Relation("spacer_wall", "order", "spacer's inner diameter / its outer diameter",
             lambda d_s, D_s: d_s / D_s, 0, 1),
    Relation("spacer_in_coupling", "order", "spacer diameter / outer diameter",
             lambda D_s, D: D_s / D, 0, 1),
    Relation("floating_below_mass", "order", "floating mass / mass",
             lambda m_float, m: m_float / m, 0, 1),
    Relation("axial_stiffness_order", "order", "axial stiffness at rest / at the limit",
             lambda k_min, k_max: k_min / k_max, 0, 1),

    Relation("peak_ratio", "steady", "peak torque / nominal torque",
             lambda T_peak, T: T_peak / T, 0.9, 9),
    Relation("short_circuit_ratio", "steady", "short-circuit torque / nominal torque",
             lambda T_short, T: T_short / T, 0.9, 12),
    Relation("vibratory_ratio", "steady", "vibratory torque / nominal torque",
             lambda T_vib, T: T_vib / T, 0.05, 1.2),
    Relation("rim_speed", "steady", "π · outer diameter · speed, in m/s",
             lambda n, D: pi * D * n / 60, 1, 400),
    Relation("gyration", "steady", "2 · √(inertia / mass) / outer diameter",
             lambda J, m, D: 2 * sqrt(J / m) / D, 0.25, 1.2),
    Relation("hub_ratio", "steady", "hub diameter / bore",
             lambda bore, hub: hub / bore, 1, 5),
    Relation("spacer_gyration", "steady", "2 · √(spacer inertia / spacer mass) / outer diameter",
             lambda m_s, J_s, D: 2 * sqrt(J_s / m_s) / D, 0.2, 1),
    Relation("axial_spring", "steady", "axial force / (axial limit · stiffness there)",
             lambda F, axial, k_max: F / (1000 * axial * k_max), 0.08, 1.2),

    Relation("large_hub_bore", "usual", "large hub's bore / standard hub's",
             lambda bore_large, bore: bore_large / bore, 1, 4),
    Relation("large_hub_speed", "usual", "large hub's speed / standard hub's",
             lambda n_large, n: n_large / n, 0.2, 1),
    Relation("shaft_stress", "usual", "16 · torque / (π · bore³), in MPa",
             lambda T, bore: 16 * T / (pi * bore**3) / 1e6, 0.1, 1500),
    Relation("torque_density", "usual", "torque / outer diameter³, in MPa",
             lambda T, D: T / D**3 / 1e6, 0.003, 40),
    Relation("speed_for_torque", "usual", "speed · ∛torque, in rpm and N·m",
             lambda n, T: n * T ** (1 / 3), 1000, 1.5e6),
    Relation("torque_for_mass", "usual", "torque / mass, in N·m/kg",
             lambda m, T: T / m, 0.5, 5000),
    Relation("inertia_for_mass", "usual", "inertia / mass^(5/3), in kg·m² and kg",
             lambda J, m: J / m ** (5 / 3), 2e-5, 0.03),
    Relation("wind_up", "usual", "torque / torsional stiffness, in rad",
             lambda C, T: T / C, 5e-5, 3),
    Relation("elastomer_wind_up", "usual", "torque / torsional stiffness, in rad",
             lambda C, T: T / C, 5e-4, 3, only_for="elastomeric"),
    Relation("spacer_fill", "usual", "spacer mass / that of a steel bar of the outer diameter",
             lambda m_s, D: m_s / (_RHO * pi / 4 * D**2), 0.003, 1),
    Relation("floating_share", "usual", "floating mass / mass",
             lambda m_float, m: m_float / m, 0.05, inf),
    Relation("dbse_proportion", "usual", "shortest DBSE / outer diameter",
             lambda dbse_min, D: dbse_min / D, 0.002, 8),
    Relation("cg_proportion", "usual", "centre of gravity / outer diameter",
             lambda cg, D: cg / D, 0.005, 3),
    Relation("axial_proportion", "usual", "axial limit / outer diameter",
             lambda axial, D: axial / D, 1e-4, 0.5),
    Relation("radial_proportion", "usual", "radial limit / outer diameter",
             lambda radial, D: radial / D, 2e-5, 0.5),
    Relation("angular_proportion", "usual", "angular limit, in degrees",
             lambda angle: angle, 0.005, inf),
    Relation("thrust_proportion", "usual", "axial force · outer diameter / torque",
             lambda F, D, T: F * D / T, 5e-4, 5),
    Relation("bending_proportion", "usual", "angular stiffness / torque, per degree",
             lambda C_w, T: C_w / T, 3e-4, 3),
]
# fmt: on


def applicable(series: Series) -> list[Relation]:
    return [
        relation
        for relation in RELATIONS
        if relation.only_for in (None, series.kind)
        and all(name in series.columns for name in relation.columns)
    ]
