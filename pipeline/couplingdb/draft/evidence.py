"""Physical relations that tell whether a column can mean what its header suggests."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from statistics import median

from couplingdb.draft.claims import Claim, with_values
from couplingdb.draft.column import Column
from couplingdb.draft.vocabulary import counts, has, ideas_in, says
from couplingdb.extract.labels import caption_unit
from couplingdb.units import parse_unit

Values = Mapping[str, float]
TORQUE_PER_POWER = 9549.3
# The shear stress in MPa that the rated torque causes in a shaft of the largest bore. Inches
# taken for millimetres move it by a factor of 16,000.
_STRESS = (0.3, 1000)
_USUAL_STRESS = (2.5, 250)
_HUB_PER_BORE = (1.25, 1.75)
_GYRATION_PER_DIAMETER = (0.58, 0.77)


def ratio(above: Values, below: Values) -> float:
    """The median over the sizes that both have; NaN if there is none."""
    ratios = [above[size] / below[size] for size in above if below.get(size)]
    return median(ratios) if ratios else math.nan


def agree(one: Values, other: Values, within: float = 0.04) -> bool:
    return abs(ratio(one, other) - 1) <= within


def torque_of(claim: Claim) -> Values:
    factor = TORQUE_PER_POWER if claim.name == "power_rating_kw_per_rpm" else 1
    return {size: value * factor for size, value in claim.values.items()}


def carries(bore: Claim, torque: Values, closely: bool = False) -> bool:
    """Whether a shaft of that bore suits the torque. A symbol needs a closer fit than a word."""
    low, high = _STRESS if "bore" in bore.ideas and not closely else _USUAL_STRESS
    return low <= _stress(bore, torque) <= high


def dwarfs(bore: Claim, torque: Values) -> bool:
    """Whether a plain bore is so large for the torque that this must have lost a multiplier."""
    return "bore" in bore.ideas and bore.unit_printed and _stress(bore, torque) < _STRESS[0]


def _stress(bore: Claim, torque: Values) -> float:
    return ratio(torque, {size: math.pi * d**3 / 16_000 for size, d in bore.values.items()})


def length_unit(column: Column) -> tuple[str, str] | None:
    """The unit of a length that has none, and the evidence: the table's others, or the text."""
    sheet = column.listing.sheet
    if (in_caption := caption_unit(sheet.grid.caption)) and in_caption.factor_to("mm"):
        return in_caption.printed, "the caption"
    others = (replace(column, col=col).readings[0].unit for col in range(len(sheet.grid.paths)))
    factors = {unit.factor_to("mm") for unit in others if unit} - {None}
    if len(factors) == 1:
        return ("mm" if factors == {1} else "in"), "the table's other lengths"
    stated = counts("length_units", "\n".join([sheet.grid.caption, sheet.context, sheet.footnotes]))
    return (next(iter(stated)), "the text") if len(stated) == 1 and not factors else None


def lengths(columns: list[Column]) -> Iterator[Claim]:
    """The columns of lengths that only a letter of the drawing names."""
    for column in columns:
        reading = column.readings[0]
        found = None if reading.unit else length_unit(column)
        unit = reading.unit or (parse_unit(found[0]) if found else None)
        lettered = re.fullmatch(r"(?i)Ø?[a-z][a-z]?\d{0,2}(max)?", column.letter)
        if lettered and unit and unit.factor_to("mm"):
            claim = Claim(column, "outer_diameter_mm", 0, reading.labels, None, {})
            if valued := with_values(replace(claim, unit_printed=not found), [unit], None):
                yield valued


def has_hub(bore: Claim, dimensions: list[Claim]) -> bool:
    """Whether another dimension stands to this one as a hub does to its bore."""
    low, high = _HUB_PER_BORE
    return any(
        sum(low <= other.values.get(size, 0) / d <= high for size, d in bore.values.items())
        > 0.8 * len(bore.values)
        for other in dimensions
    )


def lettered_bores(dimensions: list[Claim], torque: Values) -> list[Claim]:
    """The smallest dimension such as `C (max)` that has the proportions of a bore, if any."""
    found = [
        replace(claim, name="bore_max_mm").noting(
            "Only its proportions say that this is the bore: check it in the drawing."
        )
        for claim in dimensions
        if has(
            claim.ideas, "max only !length_symbol !length !fastener !misalignment !axial !radial"
        )
        and len(claim.values) > 2
        and carries(claim, torque)
        and has_hub(claim, dimensions)
    ]
    return [one for one in found if not any(ratio(c.values, one.values) < 1 for c in found)][:1]


def outer_diameter(dimensions: list[Claim], mass: Values, inertia: Values) -> list[Claim]:
    """The largest diameter, if it fits the radius of gyration."""
    gyration = {s: 2000 * math.sqrt(inertia[s] / mass[s]) for s in inertia if mass.get(s)}
    low, high = _GYRATION_PER_DIAMETER
    others = [c for c in dimensions if "length_symbol" not in c.ideas]
    fitting = [c for c in others if low <= ratio(gyration, c.values) <= high]
    largest = max(fitting, key=lambda claim: ratio(claim.values, gyration), default=None)
    round_ones = [c for c in others if c.column.letter[0] in "ØDd"]
    if not largest or any(ratio(c.values, largest.values) > 1 for c in round_ones):
        return []
    is_round = largest in round_ones or (largest.column.letter == "A" and len(fitting) == 1)
    return [largest.noting("The largest diameter, and it fits mass and inertia.")] * is_round


def may_be_of_a_part(claim: Claim) -> bool:
    """Whether the page says of a plain mass or inertia that it is a hub's or a half's."""
    sheet = claim.column.listing.sheet
    if "total" in claim.ideas:
        return False
    title = " ".join([sheet.grid.caption.split("\n")[-1], *sheet.titles])
    remarks = [
        *re.split(r"(?<=[.;])\s+(?=[^a-z])|\n(?=[^a-z])", sheet.footnotes),
        *sheet.subheadings,
    ]
    about_part = "per_part" if sheet.rated else "hub|per_part !total"
    return has(ideas_in((title,)), about_part) or any(
        says(text, "per_part") and has(ideas_in((text,)), "mass|inertia") for text in remarks
    )
