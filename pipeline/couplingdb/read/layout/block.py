"""A cell while its table is being worked out."""

from dataclasses import dataclass, field

from couplingdb.read.layout.page import Word, bounds


@dataclass(eq=False)
class Block:
    """Its last row and column are included."""

    first_col: int
    last_col: int
    phrases: list[Word] = field(default_factory=list)
    first_row: int = 0
    last_row: int = 0

    @property
    def top(self) -> float:
        return min(phrase.top for phrase in self.phrases)

    @property
    def bottom(self) -> float:
        return max(phrase.bottom for phrase in self.phrases)

    @property
    def x(self) -> float:
        left, _, right, _ = bounds(self.phrases)
        return (left + right) / 2

    def shares_column(self, other: "Block") -> bool:
        return self.first_col <= other.last_col and other.first_col <= self.last_col
