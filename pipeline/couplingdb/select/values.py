"""Values as people type them: `17400hp`, `5 1/8"`, `1.480,5`, `160 °F`."""

import re
import unicodedata
from functools import cache, lru_cache

from couplingdb.errors import InputError
from couplingdb.select.display import TO_US
from couplingdb.units import fixed_unit, parse_unit

_UNITS = {"temperature_c": "°C", "vibratory_frequency_hz": "Hz"}
_NUMBER = re.compile(r"([-+]?[.,]?\d(?:[\d.,]|[ '_](?=\d{3}(?!\d)))*)([eE][-+]?\d+)?", re.ASCII)
_FRACTION = re.compile(r"(?:(\d{1,3})[ -])?(\d\d?)/(2|4|8|16|32|64)(?!\d)", re.ASCII)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WELL_FORMED = re.compile(r"[-+]?(?:\d*|[1-9]\d{0,2}(?:[, '_]\d{3})+)(?:\.\d*)?")
_SWAP_MARKS = str.maketrans(".,", ",.")
# Where 1.500 may well mean 1500.
_OFTEN_THOUSANDS = ("power_kw", "speed_rpm", "max_speed_rpm", "vibratory_torque_nm", "dbse_mm")
# Typed unit -> factor and offset, for what the catalogs' units do not cover.
_SCALES: dict[str, dict[str, tuple[float, float]]] = {
    "°C": {"c": (1, 0), "f": (5 / 9, -160 / 9), "k": (1, -273.15)},
    "Hz": {"hz": (1, 0), "cpm": (1 / 60, 0)},
}


@cache
def unit_of(field: str) -> str | None:
    return _UNITS.get(field) or fixed_unit(field)


def decimal_mark(text: str) -> str | None:
    """The decimal mark that the number at the start of `text` proves, if it proves one."""
    match = _NUMBER.match(text)
    marks = re.sub(r"[^.,]", "", match[1].rstrip(".,")) if match else ""
    if not match or not marks or _EITHER.fullmatch(match[1]):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else marks[-1].translate(_SWAP_MARKS)


@lru_cache(maxsize=4096)
def parse_value(
    text: str, field: str, unit: str = "", decimal: str | None = None, *, wary: bool = False
) -> float:
    """`text` in the fixed unit of a duty's `field`; `unit` holds where it names none itself.

    Without `decimal`, `1,500` is refused. So is `1.500` where that may be a thousand times more;
    when `wary`, so is `1.480`.
    """
    clean = _tidy(text)
    if fraction := _FRACTION.match(clean):
        number = int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
        return convert(number, clean[fraction.end() :].strip() or unit, field)
    match = _NUMBER.match(clean)
    if not match:
        raise InputError(f"{text!r} is not a finite number")
    digits, unit = match[1], clean[match.end() :].strip() or unit
    mark = decimal_mark(digits) or decimal
    if not mark and _EITHER.fullmatch(digits):
        doubtful = field in _OFTEN_THOUSANDS and (wary or digits.endswith("00"))
        if "," in digits or (doubtful and convert(1, unit, field) <= 1):
            whole, decimals = re.split("[.,]", digits)
            small = f"{whole}.{decimals.rstrip('0') or 0}".replace(f".{decimals}", f".{decimals}0")
            raise InputError(f"{text!r} is ambiguous: write {whole}{decimals} or {small}")
    if mark == ",":
        digits = digits.translate(_SWAP_MARKS)
    if not _WELL_FORMED.fullmatch(digits):
        raise InputError(f"{text!r} is not a number")
    return convert(float(re.sub("[, '_]", "", digits) + (match[2] or "")), unit, field)


def _tidy(text: str) -> str:
    text = re.sub(r"(?<=\d)(?=[¼-¾⅛-⅞])", " ", text).replace("″", '"').replace("º", "°")
    text = unicodedata.normalize("NFKC", text).translate(str.maketrans("⁄−’”", "/-'\""))
    return re.sub(r"^(?:±|\+/-|[Øø⌀]) ?", "", " ".join(text.split()))


def convert(number: float, unit: str, field: str) -> float:
    fixed = unit_of(field)
    if not unit or unit.lower() == (fixed or "x").lower():
        return number
    if fixed is None:
        raise InputError(f"a factor takes no unit, but has {unit!r}")
    factor: float | None
    if fixed in _SCALES:
        name = re.sub(r"°|deg| ", "", unit.lower())
        factor, offset = _SCALES[fixed].get(name, (None, 0))
    elif (us := TO_US.get(fixed)) and unit.lower() == us[0]:  # spares loading Pint
        factor, offset = us[1], 0
    else:
        printed = parse_unit(unit)
        factor, offset = printed.factor_to(fixed) if printed else None, 0
    if factor is None:
        raise InputError(f"{unit!r} is not a unit that converts to {fixed}")
    # 18 in is 457.2 mm, not a hair less.
    return float(f"{number * factor + offset:.13g}")
