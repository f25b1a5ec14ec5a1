"""Which tables, rows and columns belong to which series."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations

from couplingdb.draft.sheets import RATINGS, Sheet, could_be_size
from couplingdb.draft.vocabulary import ideas_in, says, unknown_words
from couplingdb.extract.labels import readings
from couplingdb.extract.recipe import TableSpec
from couplingdb.extract.sizes import SizeColumns, series_named, size_text, sizes_by_row
from couplingdb.read.model import Cell
from couplingdb.units import fixed_unit

_NAME = r"[A-Z][A-Z\d]*(?:-[A-Z\d]+)*"
_WORD = re.compile(r"[\w-]+")


@dataclass(frozen=True, eq=False)
class Listing:
    """A sheet, the series that it describes, and how to read their sizes from it."""

    sheet: Sheet
    series: list[str]
    # Whether the table itself or its caption names the series, not just the text around it.
    named: bool
    columns: SizeColumns
    skipped: tuple[str, ...] = ()
    shared_by: str | None = None

    @cached_property
    def rows(self) -> dict[str, dict[str, list[list[Cell]]]]:
        """By series and size, its one row or its sub-rows."""
        spec = TableSpec(
            size=[""], sub_rows=True, shared_by=self.shared_by, skip_sizes=list(self.skipped)
        )
        found: dict[str, dict[str, list[list[Cell]]]] = {name: {} for name in self.series}
        body = self.sheet.grid.body
        for row, sizes in zip(
            body, sizes_by_row(body, self.columns, spec, self.series), strict=True
        ):
            for name, size, _ in sizes or []:
                found[name].setdefault(size, []).append(row)
        return found

    @property
    def sub_rows(self) -> bool:
        return any(len(rows) > 1 for sizes in self.rows.values() for rows in sizes.values())


def listings_of(sheets: list[Sheet], asked: list[str], chosen: bool) -> list[Listing]:
    """The tables of the series asked for, with any sister series that their ratings show.

    If the user has `chosen` the tables, all of them are taken.
    """
    sisters = {sheet: _sisters(sheet, asked) if sheet.rated else [] for sheet in sheets}
    wanted = list(dict.fromkeys([*asked, *(name for names in sisters.values() for name in names)]))
    names = [*wanted, *_rivals(sheets, wanted)]
    listings: list[Listing] = []
    # A table that names no series belongs with the one before it.
    owners = asked if chosen or not any(_owners(sheet, names)[0] for sheet in sheets) else []
    for sheet in sheets:
        own, named = _owners(sheet, names)
        owners = own or owners
        series = [name for name in wanted if name in sisters[sheet] or name in owners]
        if series or chosen:
            listings.append(_listing(sheet, series or asked, named or chosen))
    rated = _rating_tables(listings)
    known = {size for listing in rated for sizes in listing.rows.values() for size in sizes}
    others = (_fitted(x, known) for x in listings if x not in rated and not x.sheet.rated)
    return [*rated, *filter(None, others)]


def _listing(sheet: Sheet, series: list[str], named: bool) -> Listing:
    others = [col for col in range(len(sheet.grid.paths)) if col != sheet.size_col]
    variant = next((col for col in others[:3] if set(sheet.texts(col)) == set(series)), None)
    odd = [text for text in sheet.texts(sheet.size_col) if not could_be_size(text)]
    columns = SizeColumns([sheet.size_col], variant if len(series) > 1 else None)
    return Listing(sheet, series, named, columns, tuple(dict.fromkeys(odd)))


def _rating_tables(listings: list[Listing]) -> list[Listing]:
    """Where a table names the series, one that only shares a document with it is another's."""
    rated = [listing for listing in listings if listing.sheet.rated and any(listing.rows.values())]
    # Where no rating is recognised, the user has at least the rest of the recipe to start from.
    rated = rated or sorted(listings, key=lambda listing: -len(listing.sheet.recognised))[:1]

    def belongs(listing: Listing) -> bool:
        anchors = [other.sheet for other in rated if other.named and other.series == listing.series]
        sheet = listing.sheet
        near = (sheet.page == a.page or sheet.grid.number == a.grid.number + 1 for a in anchors)
        return listing.named or not anchors or any(near)

    return list(filter(belongs, rated))


def _fitted(listing: Listing, known: set[str]) -> Listing | None:
    """A table without ratings, read for the sizes that have some; None if it lists others."""
    sheet = listing.sheet

    def is_known(text: str) -> bool:
        return any(re.fullmatch(rf"(?:.*[^\d.,])?{re.escape(size)}", text) for size in known)

    def all_known(text: str) -> bool:
        return is_known(text) or all(is_known(part.strip()) for part in text.split("/"))

    cols = [
        col
        for col in range(sheet.size_col, len(sheet.grid.paths))
        if col == sheet.size_col
        or (
            says(sheet.grid.heading(col), "size") and all(map(known.__contains__, sheet.texts(col)))
        )
    ]
    texts = [text for col in cols for text in sheet.texts(col)]
    shared = any("/" in text and text not in known and all_known(text) for text in texts)
    columns = replace(listing.columns, sizes=cols)
    listing = replace(listing, columns=columns, shared_by="/" if shared else None)
    strangers = {
        size_text(row[col].text): None
        for sizes in listing.rows.values()
        for size, rows in sizes.items()
        for row in rows
        for col in cols
        if size not in known and size_text(row[col].text).endswith(size)
    }
    listing = replace(listing, skipped=(*listing.skipped, *strangers))
    return listing if 2 * len(listing.skipped) < len(set(texts)) else None


def _owners(sheet: Sheet, names: list[str]) -> tuple[list[str], bool]:
    """The series named nearest to the table, and whether that is in the table or its caption."""
    # A single letter in a header is more likely a dimension.
    header = [text for path in sheet.grid.paths for text in path if len(size_text(text)) > 1]
    inside = [*sheet.grid.paths[sheet.size_col], *sheet.subheadings]
    inside += [text for col in range(sheet.size_col + 2) for text in sheet.texts(col)[:50]]
    places = [" | ".join(inside), " | ".join(header), *reversed(sheet.grid.caption.split("\n"))]
    found = next(filter(None, (series_named(text, names) for text in places)), None)
    return (found, True) if found else (series_named(sheet.context, names), False)


def _rivals(sheets: list[Sheet], wanted: list[str]) -> list[str]:
    """Other series of the document: names that stand where ours do, as in `Type AB`, `Type CD`."""
    titles = [
        _WORD.findall(size_text(text))
        for sheet in sheets
        for text in [*sheet.grid.caption.split("\n"), *sheet.grid.paths[sheet.size_col]]
    ]
    places = [
        (word, {("before", before), ("after", after)} - {("before", ""), ("after", "")})
        for words in titles
        for before, word, after in zip(["", *words], words, [*words[1:], ""], strict=False)
    ]
    ours = set().union(*(place for word, place in places if word in wanted))
    numbered = any(re.search(r"\d", name) for name in wanted)
    found = [
        word
        for word, place in places
        if place & ours and _is_name(word) and (numbered or not re.search(r"\d", word))
    ]
    found += [prefix for sheet in sheets for prefix in _prefixes(sheet)]
    # A name that extends ours is a sister's wherever it stands.
    found += [
        word
        for words in titles
        for word in words
        if _is_name(word) and any(re.fullmatch(rf"{re.escape(n)}-?[A-Z]+", word) for n in wanted)
    ]
    if not any(_owners(sheet, wanted)[1] for sheet in sheets):
        return []
    return [name for name in dict.fromkeys(found) if not series_named(name, wanted)]


def _is_name(word: str) -> bool:
    return bool(re.fullmatch(_NAME, word)) and (len(word) < 4 or bool(unknown_words([word])))


def _prefixes(sheet: Sheet) -> list[str]:
    found = (re.match(r"[A-Z][A-Z -]*?(?=[ -]*\d)", text) for text in sheet.texts(sheet.size_col))
    return list(dict.fromkeys(match[0] for match in found if match))


def _sisters(sheet: Sheet, asked: list[str]) -> list[str]:
    """Series that the same table rates: in like columns, in rows, or under like subheadings."""
    wanted = [fixed_unit(name) for name in RATINGS]
    rating_headers = [
        " ".join(map(size_text, path))
        for path in sheet.grid.paths
        if any(r.unit and r.unit.readings.keys() & wanted for r in readings(path))
    ]
    found = [*_in_place_of(rating_headers, asked), *_in_place_of(sheet.subheadings, asked)]
    groups = [_prefixes(sheet), *(sheet.texts(col) for col in range(sheet.size_col + 2))]
    for names in groups:
        if set(names) & set(asked) and all(re.fullmatch(r"[A-Z][\w -]{0,15}", n) for n in names):
            found += names
    return list(dict.fromkeys(found))


def _in_place_of(texts: Iterable[str], asked: list[str]) -> Iterator[str]:
    for ours, theirs in permutations(dict.fromkeys(texts), 2):
        for name in asked:
            before, found, after = ours.partition(name)
            sister = theirs.removeprefix(before).removesuffix(after)
            if (
                found
                and series_named(ours, [name])
                and theirs == before + sister + after
                and re.fullmatch(r"[A-Z][\w -]{0,15}", sister)
                and not ideas_in((sister,)) & {"max", "min", "nominal", "peak", "variant"}
            ):
                yield from (name, sister)
