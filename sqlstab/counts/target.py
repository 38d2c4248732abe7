"""Counts the target in a baseline's bins, which completes the count table."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from sqlstab.baselines.contents import BaselineColumn, BaselineContents
from sqlstab.bins.binned import BinnedColumn
from sqlstab.collector import collector_paused
from sqlstab.counts.live import GroupCounts, GroupKey, column_sums, count_bins
from sqlstab.counts.plan import CountPlan, small_counts_of
from sqlstab.counts.summaries import summarise_groups
from sqlstab.counts.sums import RoleSums, score_codes
from sqlstab.model.bins import LISTED
from sqlstab.model.counts import About, BinCount, ColumnCounts, CountTable, Segment
from sqlstab.model.numbers import Number, to_number
from sqlstab.model.sums import BIN_SUMS, GROUP_SUMS, Sums
from sqlstab.options.groups.columns import Describe
from sqlstab.sources.selection import ChosenColumns
from sqlstab.sources.workspace import ConnectedSource

T = TypeVar("T")


def count_target(
    side: ConnectedSource,
    baseline: BaselineContents,
    choice: ChosenColumns,
    about: About,
    watches_cells: bool = False,
) -> CountTable:
    """It has no columns if the target has no rows."""
    targets = {pair.name: pair.target for pair in choice.pairs}
    kept = [column for column in baseline.columns if column.name in targets]
    binned = [
        BinnedColumn(
            number,
            column.name,
            side.rows.value(targets[column.name]),
            column.bins,
            fences=column.fences if watches_cells else None,
        )
        for number, column in enumerate(kept, 1)
    ]
    sums = RoleSums(side.rows, score_codes(side.rows, binned), baseline.min_count)
    small = small_counts_of(baseline, side.rows.dialect)
    plan = CountPlan(side.rows, binned, sums, small)
    groups, clock = count_bins(side, plan), side.rows.clock
    describe = choice.settings.get(Describe).describe
    summaries = summarise_groups(side, binned, baseline.min_count) if describe else {}
    if not about.is_base_whole:
        # A segment that only the base has is a gap, and part of each period's totals.
        for period in {period for period, _ in groups}:
            for segment in kept[0].counts:
                groups.setdefault((period, segment), GroupCounts())

    sum_names = sums.names
    no_sums = _zeros(name for name in sum_names if name in GROUP_SUMS)

    def counts_of(number: int, column: BaselineColumn, key: GroupKey) -> ColumnCounts:
        (period, segment), group = key, groups[key]
        in_base = () if about.is_base_whole else segment
        return ColumnCounts(
            column.name,
            column.bins.kind,
            _bins(column, in_base, group, number, sum_names),
            period,
            segment,
            new_values=group.new_values.get(number, ()),
            note=column.note,
            drop_missing=column.rules.missing == "drop",
            base_summary=column.summaries.get(in_base) if describe else None,
            target_summary=summaries.get((key, number)),
            base_sums=_sums_in(baseline.sums, in_base) | _sums_in(column.column_sums, in_base),
            target_sums={**(group.sums or no_sums), **column_sums(plan, binned[number - 1], group)},
        )

    with collector_paused():
        columns = [counts_of(n, column, key) for n, column in enumerate(kept, 1) for key in groups]
    by = tuple(c.name for c in side.rows.segment_columns) if about.is_base_whole else baseline.by
    return CountTable(tuple(columns), by, bool(clock), clock.every if clock else None, about=about)


def _bins(
    column: BaselineColumn, segment: Segment, group: GroupCounts, number: int, names: Sequence[str]
) -> tuple[BinCount, ...]:
    size = len(column.bins)
    base, target = column.counts.get(segment, [0] * size), group.counts.get(number, [0] * size)
    base_sums = column.sums.get(segment) or [_zeros(_any(column.sums, ({},))[0])] * size
    target_sums = group.bin_sums.get(number) or [_zeros(n for n in names if n in BIN_SUMS)] * size
    return tuple(
        BinCount(
            n + 1,
            label,
            kind,
            base[n],
            target[n],
            points,
            pd,
            listing,
            base_sums[n],
            target_sums[n],
        )
        for n, (label, kind, points, pd, listing) in enumerate(column.headings)
        if base[n] or target[n] or (listing in LISTED and segment in column.counts)
    )


def _sums_in(by_segment: Mapping[Segment, Sums], segment: Segment) -> dict[str, Number]:
    """A segment that the base lacks has the same sums as the others, at zero."""
    return dict(by_segment.get(segment) or _zeros(_any(by_segment, {})))


def _any(by_segment: Mapping[Segment, T], default: T) -> T:
    return next(iter(by_segment.values()), default)


def _zeros(names: Iterable[str]) -> Sums:
    return dict.fromkeys(names, to_number(0))
