"""What a scorecard's points and PDs make of one column's counts."""

import math
from collections.abc import Sequence
from dataclasses import replace

from sqlstab.model.bins import LISTED
from sqlstab.model.counts import BinCount, ColumnCounts, CountTable
from sqlstab.model.messages import Message
from sqlstab.model.numbers import to_number
from sqlstab.model.results import Concentration, ImpliedPd, MeanPoints


def mean_points(bins: Sequence[BinCount]) -> MeanPoints | None:
    """Over all rows, as the score is. A bin with no points scores 0."""
    if all(entry.points is None for entry in bins):
        return None
    means = _means(bins, [entry.points or 0.0 for entry in bins])
    return MeanPoints(*means, means[1] - means[0]) if means else None


def implied_pd(bins: Sequence[BinCount], delta: float | None) -> ImpliedPd | None:
    """Over the rows that have a PD: to take the others as riskless would flatter the book."""
    graded = [entry for entry in bins if entry.pd is not None]
    pds = [entry.pd or 0.0 for entry in graded]
    means = _means(graded, pds)
    return ImpliedPd(*means, None if delta is None else delta * math.fsum(pds)) if means else None


def concentration(bins: Sequence[BinCount]) -> Concentration | None:
    if all(entry.pd is None for entry in bins):
        return None
    listed = [b for b in bins if b.pd is not None or b.listing in ("listed", "ordered")]
    return Concentration(
        _herfindahl([entry.base for entry in listed]),
        _herfindahl([entry.target for entry in listed]),
    )


def ungraded_notes(bins: Sequence[BinCount]) -> list[Message]:
    ungraded = [entry for entry in bins if entry.pd is None]
    if len(ungraded) == len(bins):
        return []
    base, target = sum(entry.base for entry in ungraded), sum(entry.target for entry in ungraded)
    if not base + target:
        return []
    finding = (
        "The implied PD leaves out rows in bins with no PD: {base:,} of the base and {target:,} of "
        "the target."
    )
    return [Message("ungraded_rows", finding, base=base, target=target)]


def _means(bins: Sequence[BinCount], values: Sequence[float]) -> tuple[float, float] | None:
    n, m = sum(entry.base for entry in bins), sum(entry.target for entry in bins)
    if not n or not m:
        return None
    pairs = list(zip(bins, values, strict=True))
    return (
        math.fsum(entry.base * value for entry, value in pairs) / n,
        math.fsum(entry.target * value for entry, value in pairs) / m,
    )


def _herfindahl(counts: Sequence[int]) -> float | None:
    # The ECB's (CV² + 1) / K is the sum of the squared shares.
    if len(counts) < 2 or not any(counts):
        return None
    squared_shares = sum(count * count for count in counts) / sum(counts) ** 2
    return max(1 + math.log(squared_shares) / math.log(len(counts)), 0.0)


def with_every_listed_bin(table: CountTable) -> CountTable:
    """A segment that the base lacks arrives without its empty grades, which still count as such."""
    listed: dict[str, dict[int, BinCount]] = {}
    for counts in table.columns:
        by_order = {entry.order: entry for entry in counts.bins if entry.listing in LISTED}
        listed.setdefault(counts.column, {}).update(by_order)

    def completed(counts: ColumnCounts) -> ColumnCounts:
        absent = listed[counts.column].keys() - {entry.order for entry in counts.bins}
        if not absent or not counts.bins:
            return counts
        sample = counts.bins[0]
        base, target = (
            dict.fromkeys(s, to_number(0)) for s in (sample.base_sums, sample.target_sums)
        )
        added = [
            replace(listed[counts.column][n], base=0, target=0, base_sums=base, target_sums=target)
            for n in absent
        ]
        return replace(counts, bins=tuple(sorted([*counts.bins, *added], key=lambda b: b.order)))

    return replace(table, columns=tuple(map(completed, table.columns)))
