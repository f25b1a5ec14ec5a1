"""What each column could mean, going by its header, its unit and its values."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import median

from couplingdb.draft.column import Column
from couplingdb.draft.vocabulary import Meaning, has, ideas_in, plain, says
from couplingdb.extract.cells import PICKS
from couplingdb.extract.labels import caption_unit, readings
from couplingdb.extract.numbers import Number
from couplingdb.extract.recipe import Pick
from couplingdb.schema import quantities
from couplingdb.units import Unit, fixed_unit, parse_unit

_RANGE = re.compile(r"[\d\"] ?(?:[-‐‑‒–—−÷~…]|\.\.\.|\b(?:to|bis|a|à)\b) ?[\d.]")
_POWER = re.compile(r"\b(kW|HP|CV|PS)\b", re.I)
_AT_SPEED = re.compile(r"(?<![\d.,])([1-9][.,]?\d{1,2}0) ?(?:rpm|r\.p\.m|min|\w+/min)", re.I)
# Two figures are one value in two units if they agree this closely.
_ROUNDING = 0.06
# The bores of two hubs differ by less than this factor, and the ends of a range by more.
_HUBS_DIFFER = 1.6


@dataclass(frozen=True, eq=False)
class Claim:
    """That a column holds a value of `couplings`. The lowest rank is the strongest."""

    column: Column
    name: str
    rank: int
    labels: tuple[str, ...]
    # None where the cells carry it.
    unit: Unit | None
    # By size, in the fixed unit.
    values: dict[str, float]
    pick: Pick | None = None
    among: Pick | None = None
    unit_printed: bool = True
    notes: tuple[str, ...] = ()

    @property
    def ideas(self) -> frozenset[str]:
        return ideas_in(self.labels)

    @property
    def metric(self) -> bool:
        factor = self.unit.factor_to(fixed_unit(self.name) or "") if self.unit else None
        return abs(math.remainder(math.log10(factor or 1), 1)) < 1e-9

    def noting(self, note: str) -> "Claim":
        return replace(self, notes=(*self.notes, note))


def claims_of(column: Column, meaning: Meaning) -> Iterator[Claim]:
    """One claim, or one for each likely unit where the page prints none.

    A claim has no values if its figures cannot be used. It still keeps a higher one from passing
    for the lowest.
    """
    for labels, units, printed in _interpretations(column, meaning):
        ideas = set(ideas_in(labels)) | ({"dbse"} if column.is_least_dbse else set())
        is_range = meaning.name.startswith("bore") and _is_range(column, ideas)
        is_upper = meaning.name.startswith("bore") and _is_upper_half(column, ideas)
        if is_range or is_upper:
            ideas = ideas - {"min", "pilot"} | {"max"}
        # Of `T_KN / T_Kmax` in one cell, the lower is the nominal torque.
        if has(ideas, "nominal|continuous peak") and "/" in "".join(labels) and _pairs(column):
            ideas -= {"peak", "highest"}
        rank = meaning.rank(ideas)
        # The 100 in `kW at 100 rpm` is no scale.
        if rank is not None and ("multiplier" not in ideas or meaning.name.endswith("per_rpm")):
            claim = Claim(column, meaning.name, rank, labels, None, {}, unit_printed=printed)
            if valued := with_values(claim, units, meaning.safe, "max" if is_range else None):
                yield valued
            elif any(re.search(r"\d", text) for text in column.texts):
                yield replace(claim, unit=units[-1] if units else None)


def _interpretations(
    column: Column, meaning: Meaning
) -> Iterator[tuple[tuple[str, ...], list[Unit], bool]]:
    """(labels, units, whether they are printed). Two units are twins, as in `lb-in (Nm)`."""
    fixed = fixed_unit(meaning.name) or ""
    whole = column.readings[-1].labels
    fitting = [r for r in column.readings if r.unit and r.unit.factor_to(fixed)]
    own = [r for r in column.readings if r.unit and not r.unit_from_group]
    in_cells = [n.unit for cells in column.parsed(None).values() for n in cells[0] if n.unit]
    in_caption = caption_unit(column.listing.sheet.grid.caption)
    # In `kW at rpm > 1500`, the group's unit lacks its number.
    in_halves = fixed == "kW/rpm" and all(r.unit_from_group for r in fitting)
    if in_halves and (unit := _power_per_speed(" ".join(whole))):
        yield whole, [unit], True
    elif in_cells and not fitting:
        if in_cells[0].factor_to(fixed):
            yield whole, [], True
    elif fitting and fitting[0].unit and (fitting[0] in own or not own):
        yield _with_twin(fitting[0].labels, fitting[0].unit, fixed)
    elif own or (fixed != "mm" and not has(ideas_in(whole), meaning.unit_from or "none")):
        return
    elif in_caption and in_caption.factor_to(fixed):
        yield whole, [in_caption], True
    elif meaning.unit_from and has(ideas_in(whole), meaning.unit_from):
        for text in ("mm", "in") if fixed == "mm" else (fixed,):
            yield whole, list(filter(None, [parse_unit(text)])), False


def _with_twin(
    labels: tuple[str, ...], unit: Unit, fixed: str
) -> tuple[tuple[str, ...], list[Unit], bool]:
    for reading in readings(labels):
        twin = reading.unit
        differs = twin and twin.factor_to(fixed) not in (None, unit.factor_to(fixed))
        if twin and differs and len(twin.printed) > 1:
            return reading.labels, [twin, unit], True
    return labels, [unit], True


def _power_per_speed(text: str) -> Unit | None:
    """A unit whose halves stand apart, as in `HP rating at 100 rpm` or `kW at rpm > 1500`."""
    power, speed = _POWER.search(text), _AT_SPEED.search(text)
    if not speed and says(text, "speed"):
        speed = re.search(r"(?<![\d.,])([1-9][.,]?\d{1,2}0)$", text)
    if not power or not speed:
        return None
    return parse_unit(f"{power[1]}/{re.sub('[.,]', '', speed[1])} rpm")


def _is_range(column: Column, ideas: set[str]) -> bool:
    """Whether the cells run from the smallest bore to the largest, rather than list two hubs."""
    pairs = _pairs(column)
    if not pairs or has(ideas, "min|pilot !max"):
        return False
    dashed = sum(bool(_RANGE.search(text)) for text in column.texts) >= len(pairs)
    wide = median(max(pair) / (min(pair) or 1) for pair in pairs) > _HUBS_DIFFER
    return has(ideas, "min|pilot") or (dashed and (wide or "max" not in ideas))


def _pairs(column: Column) -> list[list[float]]:
    """The cells of two numbers, if they are the rule."""
    cells = (cell for cells in column.parsed(parse_unit("in")).values() for cell in cells)
    pairs = [[n.value for n in cell] for cell in cells if len(cell) == 2]
    return pairs if 2 * len(pairs) >= len(column.cells) else []


def _is_upper_half(column: Column, ideas: set[str]) -> bool:
    """Whether `min - max` heads two columns, and this is the second."""
    paths = column.listing.sheet.grid.paths
    twins = [col for col, path in enumerate(paths) if path == paths[column.col]]
    ascending = re.search(r"\b(min|from|von).*\b(max|to|bis)", plain(column.heading))
    return has(ideas, "min max") and twins == [column.col - 1, column.col] and bool(ascending)


def with_values(
    claim: Claim, units: list[Unit], safe: Pick | None, pick: Pick | None = None
) -> Claim | None:
    """None unless most cells give one value, and it is one that a coupling can have."""
    column, fixed = claim.column, fixed_unit(claim.name) or ""
    unit = units[-1] if units else None
    parsed = column.parsed(units[0] if units else None)
    # A lone cell with several numbers may be a misprint, and is left for extraction to report.
    lists = sum(len(cell) > 1 for cells in parsed.values() for cell in cells)
    in_cell = lists >= min(2, len(parsed))
    in_rows = any(len({cell[0].value for cell in cells}) > 1 for cells in parsed.values())
    among = safe if in_rows else None
    if len(units) == 2 and (side := _metric_side(parsed, units, fixed)):
        unit = units[side == "last"]
        pick, among = (side, among) if in_cell else (None, side)
    elif len(units) == 2 and units[0].printed != "in":
        return None
    elif in_cell and not pick:
        pick = safe if safe == "min" and not _two_units(parsed) else None
    if (in_cell and not pick) or (in_rows and not among):
        return None
    if in_rows and among == safe and _two_units(parsed):
        return None
    values = {}
    for size, cells in column.parsed(unit).items():
        converted = [[_converted(number, unit, fixed) for number in cell] for cell in cells]
        if not any(math.isnan(value) for cell in converted for value in cell):
            values[size] = PICKS[among or "first"]([PICKS[pick or "first"](c) for c in converted])
    printed = [text for text in column.settled_texts if re.search(r"\d", text)]
    limits = quantities()[claim.name]
    values = {s: v for s, v in values.items() if (limits.min or 0) <= v <= (limits.max or math.inf)}
    if not values or len(values) < 0.65 * len(printed):
        return None
    return replace(claim, unit=unit, values=values, pick=pick, among=among)


def _converted(number: Number, unit: Unit | None, fixed: str) -> float:
    unit = number.unit or unit
    return number.value * ((unit and unit.factor_to(fixed)) or math.nan)


def _ratios(parsed: dict[str, list[list[Number]]]) -> list[float]:
    """Of the second figure to the first, for the sizes that have exactly two."""
    figures = ([n for cell in cells for n in cell] for cells in parsed.values())
    pairs = (pair for pair in figures if len(pair) == 2 and pair[0].value and not pair[0].unit)
    return [second.value / first.value for first, second in pairs]


def _metric_side(
    parsed: dict[str, list[list[Number]]], units: list[Unit], fixed: str
) -> Pick | None:
    """Which of two figures to take, if they are one value in the header's two units."""
    first, last = (unit.factor_to(fixed) or math.nan for unit in units)
    ratios = _ratios(parsed)
    if (
        len(ratios) < len(parsed)
        or not ratios
        or abs(median(ratios) * last / first - 1) > _ROUNDING
    ):
        return None
    return "first" if abs(math.remainder(math.log10(first), 1)) < 1e-9 else "last"


def _two_units(parsed: dict[str, list[list[Number]]]) -> bool:
    """Whether a size's two figures are so far apart that one must be in another unit."""
    ratios = _ratios(parsed)
    return bool(ratios) and not 1 / 7 < median(ratios) < 7
