"""The ideas that a header expresses, and the columns that they point to. See vocabulary.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from couplingdb.extract.labels import without_footnotes
from couplingdb.extract.recipe import Pick

_SPELLED_OUT = str.maketrans(dict.fromkeys("øØ⌀∅φϕΦ", " dia ") | dict.fromkeys("Δ∆", " delta"))
_LIMITS = {"max", "min"}


@dataclass(frozen=True)
class Meaning:
    name: str
    signs: list[str]
    never: str = ""
    safe: Pick | None = None
    unit_from: str = ""
    likely: bool = False

    def rank(self, ideas: Collection[str]) -> int | None:
        """The place of the first sign that fits."""
        if any(idea in ideas for idea in self.never.split()):
            return None
        fitting = (n for n, sign in enumerate(self.signs) if has(ideas, sign))
        return next(fitting, None)


def has(ideas: Collection[str], sign: str) -> bool:
    return all(
        term[1:] not in ideas if term[0] == "!" else any(one in ideas for one in term.split("|"))
        for term in sign.split()
    )


@cache
def meanings() -> dict[str, Meaning]:
    return {name: Meaning(name, **rule) for name, rule in _vocabulary()["columns"].items()}


def plain(text: str) -> str:
    """In the form in which the vocabulary is written."""
    text = re.sub(r"(?<=[^\W\d])-\n(?=[a-zäöü])| ?_| (?=[₀-₉])", "", without_footnotes(text))
    text = re.sub(r"\b\w{1,4}\.? ?/ ?min\b(?<!max/min)(?<!max./min)|\bmin(?:⁻¹|-1)", " rpm ", text)
    text = unicodedata.normalize("NFKD", text.translate(_SPELLED_OUT).lower())
    text = re.sub(r"\d+ ?%|[\W_]+", " ", "".join(c for c in text if not unicodedata.combining(c)))
    text = re.sub(r"\b([a-z]{1,3}(?:\d[a-z]?)?)(max|min)(\d?)\b", r"\1 \2 \3", text)
    # Digits that touch a whole word are a footnote mark, or what is left of an icon.
    return " ".join(re.sub(r"(?<=[a-z]{4})\d+\b|\b\d(?=[a-z]{4})", "", text).split())


@lru_cache(maxsize=10_000)
def ideas_in(labels: tuple[str, ...]) -> frozenset[str]:
    """From group to leaf. `Min./max. bore > Min.` is a minimum: the lowest limit counts."""
    found: set[str] = set()
    for label in labels:
        own = set(counts("words", label))
        found = (found - _LIMITS if own & _LIMITS else found) | own
    found |= set(counts("words", " ".join(labels))) - _LIMITS
    if "max" not in found:
        found.discard("highest")
    if not unknown_words(labels):
        found.add("only")
    return frozenset(found if labels else {"only", "bare"})


def unknown_words(labels: Iterable[str]) -> list[str]:
    """Letters and numbers by themselves refer to a drawing, and are not words."""
    text = plain(" ".join(labels))
    spans = (found.span() for p in _patterns("words").values() for found in p.finditer(text))
    known = {at for span in spans for at in range(*span)}
    words = re.finditer(r"\b(?![a-z]?\d+\b|[a-z]\b)\w+", text)
    return [word[0] for word in words if word.start() not in known]


def counts(section: str, text: str) -> dict[str, int]:
    """How often the text says each entry of a section, for those that it says."""
    words = plain(text)
    found = {name: len(pattern.findall(words)) for name, pattern in _patterns(section).items()}
    return {name: count for name, count in found.items() if count}


def says(text: str, idea: str) -> bool:
    return bool(_patterns("words")[idea].search(plain(text)))


@cache
def _patterns(section: str) -> dict[str, re.Pattern[str]]:
    def pattern(listed: str) -> re.Pattern[str]:
        phrases = sorted((phrase.strip() for phrase in listed.split(",")), key=len, reverse=True)
        either = "|".join(phrases).replace("*", "[a-z]{0,30}").replace("#", r"\d+")
        return re.compile(rf"\b(?:{either})\b")

    return {name: pattern(listed) for name, listed in _vocabulary()[section].items()}


@cache
def _vocabulary() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text(encoding="utf-8"))
