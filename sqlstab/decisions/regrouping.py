"""Rearranges counts: earlier periods as the base, the whole base, and totals over segments."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

from sqlstab.model.bins import MISSING_LABEL, OTHER_LABEL
from sqlstab.model.counts import BinCount, ColumnCounts, Segment
from sqlstab.model.numbers import EXACT, Number
from sqlstab.model.sums import SUMS, Sums

Group = dict[str, ColumnCounts]
"""The columns of one period and segment, by name."""
Segments = dict[Segment, Group]
Periods = dict[date | None, Segments]


def target_rows(group: Group) -> int:
    return max(sum(entry.target for entry in counts.bins) for counts in group.values())


def base_rows(group: Group) -> int:
    return max(sum(entry.base for entry in counts.bins) for counts in group.values())


def by_period(columns: Iterable[ColumnCounts]) -> Periods:
    """Oldest first, after the rows that have no time."""
    periods: Periods = {}
    for counts in columns:
        periods.setdefault(counts.period, {}).setdefault(counts.segment, {})[counts.column] = counts
    return dict(sorted(periods.items(), key=lambda item: item[0] or date.min))


def with_every_base_segment(wanted: Periods, counted: Periods) -> Periods:
    """A period lacks the segments in which it has no target rows, but its base still has them."""
    latest = {segment: group for groups in counted.values() for segment, group in groups.items()}
    bases = {segment: group for segment, group in latest.items() if base_rows(group)}
    return {period: _with_gone(groups, bases, period) for period, groups in wanted.items()}


def against_earlier(segments: Segments, earlier: Segments, period: date | None) -> Segments:
    """The target of `earlier` as the base. A segment that has just gone is kept, with no target."""
    return {
        segment: {
            name: _rebased(counts, _target_as_base(earlier.get(segment, {}).get(name)))
            for name, counts in group.items()
        }
        for segment, group in _with_gone(segments, earlier, period).items()
    }


def _with_gone(segments: Segments, others: Segments, period: date | None) -> Segments:
    names = {name for group in segments.values() for name in group}
    gone = {
        segment: {n: _without_target(c, period) for n, c in group.items() if n in names}
        for segment, group in others.items()
        if segment not in segments and names & group.keys()
    }
    return segments | gone


def pooled(periods: Sequence[Segments]) -> Segments:
    """Several periods as one. Only its target means anything, since each repeats the base."""
    if len(periods) == 1:
        return periods[0]
    parts: dict[Segment, list[Group]] = {}
    for segments in periods:
        for segment, group in segments.items():
            parts.setdefault(segment, []).append(group)
    return {segment: total(groups, is_base_whole=False) for segment, groups in parts.items()}


def against_whole(segments: Segments, totals: Group) -> Segments:
    return {
        segment: {name: _rebased(counts, totals[name]) for name, counts in group.items()}
        for segment, group in segments.items()
    }


def total(groups: Iterable[Group], is_base_whole: bool) -> Group:
    """Each column over all the groups. A base that every one of them repeats is counted once."""
    by_column: dict[str, list[ColumnCounts]] = {}
    for group in groups:
        for name, counts in group.items():
            by_column.setdefault(name, []).append(counts)
    if is_base_whole:
        return {name: _rebased(_added(parts), parts[0]) for name, parts in by_column.items()}
    return {name: _added(parts) for name, parts in by_column.items()}


def pooled_alike(segments: Segments) -> Segments:
    """Puts into (other) each segment that --min-count may have put there on one side only."""
    pooled = next((segment for segment in segments if set(segment) == {OTHER_LABEL}), None)
    if pooled is None:
        return segments

    def may_be_pooled(group: Group) -> bool:
        base, target = base_rows(group), target_rows(group)
        could_hide = (target_rows if base else base_rows)(segments[pooled])
        return not (base and target) and 2 * could_hide >= base + target

    joined = {s: group for s, group in segments.items() if s == pooled or may_be_pooled(group)}
    kept = {segment: group for segment, group in segments.items() if segment not in joined}
    return kept | {pooled: total(joined.values(), is_base_whole=False)}


def segment_shares(
    segments: Segments, order: Sequence[Segment], by: Sequence[str], period: date | None
) -> ColumnCounts:
    """The segments as the categories of one column."""
    bins = []
    for place, segment in enumerate(order, 1):
        if group := segments.get(segment):
            columns = [group[name].bins for name in sorted(group)]
            bins.append(
                BinCount(
                    place,
                    ", ".join(MISSING_LABEL if value is None else value for value in segment),
                    "missing" if all(value is None for value in segment) else "category",
                    base_rows(group),
                    target_rows(group),
                    base_sums=fullest_sums([b.base_sums for b in bins] for bins in columns),
                    target_sums=fullest_sums([b.target_sums for b in bins] for bins in columns),
                )
            )
    return ColumnCounts(", ".join(by), "categorical", tuple(bins), period)


def fullest_sums(columns: Iterable[Sequence[Sums]]) -> Sums:
    """Of some rows, each role's sums from the column in whose bins --min-count withholds least."""
    totals = [added_sums(bins) for bins in columns]
    fullest = dict(totals[0])
    for withheld in SUMS:
        if withheld.is_withheld_rows and withheld.name in fullest:
            best = min(totals, key=lambda sums: sums.get(withheld.name, 0))
            of_role = (entry.name for entry in SUMS if entry.role == withheld.role)
            fullest |= {name: best[name] for name in of_role if name in best}
    return fullest


def added_sums(parts: Iterable[Sums]) -> Sums:
    totals: dict[str, Number] = {}
    for sums in parts:
        for name, value in sums.items():
            so_far = totals.get(name)
            if so_far is None:
                totals[name] = value
            elif isinstance(so_far, float) or isinstance(value, float):
                totals[name] = float(so_far) + float(value)
            else:
                totals[name] = EXACT.add(so_far, value)
    return totals


def _added(parts: Sequence[ColumnCounts]) -> ColumnCounts:
    alike: dict[int, list[BinCount]] = {}
    for counts in parts:
        for entry in counts.bins:
            alike.setdefault(entry.order, []).append(entry)
    bins = tuple(
        replace(
            entries[0],
            base=sum(entry.base for entry in entries),
            target=sum(entry.target for entry in entries),
            base_sums=added_sums(entry.base_sums for entry in entries),
            target_sums=added_sums(entry.target_sums for entry in entries),
        )
        for _, entries in sorted(alike.items())
    )
    # Quartiles and the most frequent new values cannot be told from those of the parts.
    return replace(
        parts[0],
        bins=bins,
        segment=(),
        new_values=(),
        drop_missing=any(counts.drop_missing for counts in parts),
        base_summary=None,
        target_summary=None,
        base_sums=added_sums(counts.base_sums for counts in parts),
        target_sums=added_sums(counts.target_sums for counts in parts),
    )


def _without_target(counts: ColumnCounts, period: date | None) -> ColumnCounts:
    bins = tuple(replace(entry, target=0, target_sums={}) for entry in counts.bins)
    return replace(
        counts, period=period, bins=bins, new_values=(), target_summary=None, target_sums={}
    )


def _target_as_base(counts: ColumnCounts | None) -> ColumnCounts | None:
    if counts is None:
        return None
    bins = tuple(replace(b, base=b.target, base_sums=b.target_sums) for b in counts.bins)
    return replace(
        counts, bins=bins, base_summary=counts.target_summary, base_sums=counts.target_sums
    )


def _rebased(counts: ColumnCounts, other: ColumnCounts | None) -> ColumnCounts:
    """The target of `counts` beside the base of `other`."""
    bins = {entry.order: replace(entry, base=0, base_sums={}) for entry in counts.bins}
    for entry in other.bins if other else ():
        now = bins.get(entry.order) or replace(entry, target=0, target_sums={})
        bins[entry.order] = replace(now, base=entry.base, base_sums=entry.base_sums)
    return replace(
        counts,
        bins=tuple(entry for _, entry in sorted(bins.items())),
        # A count table marks only the missing bins that hold rows.
        drop_missing=counts.drop_missing or bool(other and other.drop_missing),
        base_summary=other.base_summary if other else None,
        base_sums=other.base_sums if other else {},
    )
