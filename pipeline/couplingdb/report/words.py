"""Names and numbers as the report prints them."""

import re

from couplingdb.plaintext import figure
from couplingdb.schema import tables

_UNIT_SUFFIX = re.compile(r"_(nm2?|kw|rpm|mm|kgm2|kg|deg|n|hz)(_per_[a-z]+)?$")


def label(column: str) -> str:
    """`dbse_min_mm` is "DBSE min"."""
    words = _UNIT_SUFFIX.sub("", column).split("_")
    return " ".join(word.upper() if word in ("dbse", "cg") else word for word in words)


def unit(column: str | None) -> str:
    known = tables()["couplings"].columns | tables()["selection_rules"].columns
    return (known[column].unit or "") if column in known else ""


def number(value: object, digits: int = 6) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return figure(value, digits)
    return "none" if value is None else str(value)


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
