"""The bins of one column. A bin's number is its place in `headings()`, counted from 1."""

from dataclasses import dataclass
from decimal import Decimal
from typing import ClassVar, Literal, NamedTuple

from sqlstab.model.numbers import Number, number_text

ColumnKind = Literal["numeric", "categorical"]
BinKind = Literal["range", "category", "special", "other", "missing"]
Category = str | Number

MISSING_LABEL = "(missing)"
OTHER_LABEL = "(other)"


class Heading(NamedTuple):
    label: str
    kind: BinKind


class Edge(NamedTuple):
    """A bin's upper end: `x <= value` when inclusive, else `x < value`."""

    value: Number
    inclusive: bool


@dataclass(frozen=True)
class RangeBins:
    """One range below each edge, one above the last, the special codes, then missing."""

    edges: tuple[Edge, ...]
    special: tuple[Decimal, ...] = ()
    kind: ClassVar[ColumnKind] = "numeric"

    def __len__(self) -> int:
        return len(self.edges) + len(self.special) + 2

    def headings(self) -> list[Heading]:
        ends = zip((None, *self.edges), (*self.edges, None), strict=True)
        return [
            *(Heading(_range_label(lower, upper), "range") for lower, upper in ends),
            *(Heading(number_text(code), "special") for code in self.special),
            Heading(MISSING_LABEL, "missing"),
        ]


@dataclass(frozen=True)
class CategoryBins:
    """One bin per category, then other, then missing."""

    categories: tuple[Category, ...]
    kind: ClassVar[ColumnKind] = "categorical"

    def __len__(self) -> int:
        return len(self.categories) + 2

    @property
    def holds_numbers(self) -> bool:
        return any(not isinstance(category, str) for category in self.categories)

    def headings(self) -> list[Heading]:
        return [
            *(Heading(category_text(category), "category") for category in self.categories),
            Heading(OTHER_LABEL, "other"),
            Heading(MISSING_LABEL, "missing"),
        ]


Bins = RangeBins | CategoryBins


def category_text(category: Category) -> str:
    return category if isinstance(category, str) else number_text(category)


def _range_label(lower: Edge | None, upper: Edge | None) -> str:
    if lower and upper and lower.value == upper.value:
        return f"[{number_text(upper.value)}]"
    start = f"{'(' if lower.inclusive else '['}{number_text(lower.value)}" if lower else "(-inf"
    end = f"{number_text(upper.value)}{']' if upper.inclusive else ')'}" if upper else "inf)"
    return f"{start}, {end}"
