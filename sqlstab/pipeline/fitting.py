"""Finds the bins on the base and counts the base in them: the making of a baseline."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

from sqlstab.dialects import nodes as sql
from sqlstab.errors import InputError
from sqlstab.model.baseline import Baseline, BaselineColumn
from sqlstab.model.bins import Bins, CategoryBins, RangeBins
from sqlstab.model.columns import Family
from sqlstab.model.counts import Segment
from sqlstab.model.cuts import Extent, find_edges, quantile_ranks, wanted_ranks
from sqlstab.model.numbers import to_number
from sqlstab.model.results import Skipped, Summary
from sqlstab.options.groups import Binning, Describe
from sqlstab.pipeline.counting import check_same, count_bins
from sqlstab.pipeline.ranks import Search, find_ranks
from sqlstab.pipeline.selection import Choice, Pair, nothing_to_compare
from sqlstab.pipeline.sources import Side
from sqlstab.pipeline.summaries import moment_aggregates, summarise, summarise_groups
from sqlstab.queries.aggregate import Aggregates
from sqlstab.queries.counting import BinnedColumn
from sqlstab.queries.cuts import CategoryQuery, CategoryRequest
from sqlstab.queries.rows import batches
from sqlstab.queries.values import Value, alias_for

progress = logging.getLogger("sqlstab.progress")

IDENTIFIER_REASON = "looks like an identifier (name it in --columns to compare it)"


@dataclass
class _Draft:
    """A column on its way into the baseline."""

    number: int
    pair: Pair
    rules: Binning
    value: Value
    present: int = 0
    extent: Extent | None = None
    moments: Sequence[Any] = ()
    bins: Bins | None = None
    counts: tuple[int, ...] | None = None
    """Of the whole base, if finding the bins happened to give them."""
    summary: Summary | None = None
    approximate: bool = False

    @property
    def alias(self) -> str:
        return alias_for(self.number, self.pair.name)


def fit(side: Side, choice: Choice, with_summaries: bool) -> Baseline:
    drafts = [_draft(side, number, pair, choice) for number, pair in enumerate(choice.pairs, 1)]
    plan = list(batches(drafts, side.rows.dialect.batch_columns, lambda d: 2 * d.rules.bins))
    total = 0
    for place, batch in enumerate(plan):
        progress.info("Finding the bins (%d of %d)", place + 1, len(plan))
        rows = _profile(side, batch, with_summaries)
        check_same(side, total if place else rows, rows)
        total = rows
        if not rows:
            raise empty_side(side)
        _find_ranges(side, [d for d in batch if d.pair.kind == "numeric"], rows)
        _find_categories(side, [d for d in batch if d.pair.kind == "categorical"], rows)

    skipped = [*choice.skipped]
    skipped += [Skipped(d.pair.name, IDENTIFIER_REASON) for d in drafts if d.bins is None]
    drafts = [draft for draft in drafts if draft.bins is not None]
    if not drafts:
        raise nothing_to_compare(skipped)
    return Baseline(
        _count_base(side, drafts, total, choice.settings.get(Describe).describe),
        choice.settings.get(Binning),
        side.rows.dialect.name,
        replace(side.origin, rows=total),
        datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        side.rows.segment_columns,
        tuple(skipped),
    )


def empty_side(side: Side) -> InputError:
    origin = side.origin
    where = f" where {origin.where}" if origin.where else ""
    dated = " in the dates asked for" if side.rows.conditions else ""
    remedy = "Check the filter." if where or dated else "Check that it is the right source."
    return InputError(
        f"The {side.role} is empty: {origin.source} has no rows{where}{dated}. {remedy}"
    )


def _draft(side: Side, number: int, pair: Pair, choice: Choice) -> _Draft:
    source = side.rows.value(pair.base)
    value = source.as_number() if pair.kind == "numeric" else source.as_category(by_number=True)
    return _Draft(number, pair, choice.settings.get(Binning, pair.name), value)


def _profile(side: Side, drafts: Sequence[_Draft], with_summaries: bool) -> int:
    """Learn each column's size and extremes, and return the number of rows."""
    query = Aggregates(side.rows)
    for draft in drafts:
        value = query.read(draft.alias, draft.value)
        aggregates = [sql.call("COUNT", value.node)]
        if draft.pair.kind == "numeric":
            usable = value.usable(draft.rules.special)
            aggregates += [sql.call(name, usable.node) for name in ("COUNT", "MIN", "MAX")]
            aggregates += moment_aggregates(value, usable) if with_summaries else []
        query.add(draft.number, aggregates)
    (row,) = side.engine.execute(query.statement()).rows
    values = query.values(row)
    for draft in drafts:
        draft.present, *numeric = values[draft.number]
        if numeric:
            size, low, high, *draft.moments = numeric
            draft.extent = Extent(size, to_number(low), to_number(high)) if size else None
    return query.row_count(row)


def _find_ranges(side: Side, drafts: Sequence[_Draft], rows: int) -> None:
    searches = {}
    for draft in drafts:
        if extent := draft.extent:
            ranks = set(wanted_ranks(draft.rules, extent.size))
            ranks.update(quantile_ranks(extent.size, 4) if draft.moments else ())
            is_clean = extent.size == draft.present
            value = draft.value if is_clean else draft.value.usable(draft.rules.special)
            sampled = draft.rules.approximate and bool(wanted_ranks(draft.rules, extent.size))
            searches[draft.number] = Search(draft.alias, value, extent, sorted(ranks), sampled)
    find_ranks(side, list(searches.values()))

    for draft in drafts:
        search = searches.get(draft.number)
        found = search.found if search else {}
        draft.bins = RangeBins(find_edges(draft.rules, draft.extent, found), draft.rules.special)
        if search:
            draft.approximate = search.approximate
            draft.counts = _counts_from_places(draft, draft.bins, search, rows)
        if draft.moments:
            ranks_of_quartiles = quantile_ranks(search.extent.size, 4) if search else []
            draft.summary = summarise(rows, draft.moments, [found[r] for r in ranks_of_quartiles])


def _counts_from_places(
    draft: _Draft, bins: RangeBins, search: Search, rows: int
) -> tuple[int, ...] | None:
    is_clean = search.extent.size == draft.present
    is_placed = all(
        type(edge.value) is type(search.extent.low) and edge.value in search.places
        for edge in bins.edges
    )
    if not is_clean or not is_placed:
        return None
    ends = [
        search.places[value].through if inclusive else search.places[value].before
        for value, inclusive in bins.edges
    ]
    ranges = [upper - lower for lower, upper in pairwise([0, *ends, draft.present])]
    return (*ranges, *[0] * len(bins.special), rows - draft.present)


def _find_categories(side: Side, drafts: Sequence[_Draft], rows: int) -> None:
    if not drafts:
        return
    requests = []
    for draft in drafts:
        may_be_identifier = draft.pair.base.type.family is Family.TEXT and not draft.pair.named
        half = -(-draft.present // 2) if may_be_identifier else 0
        requests.append(CategoryRequest(draft.alias, draft.value, draft.rules.max_categories, half))
    query = CategoryQuery(side.rows, requests)
    total, found = query.read(side.engine.execute(query.statement).rows)
    check_same(side, rows, total)
    for draft, counts in zip(drafts, found, strict=True):
        missing = counts.pop(None, 0)
        check_same(side, draft.present, rows - missing)
        if counts or not draft.present:
            kept = sorted(category for category in counts if category is not None)
            draft.bins = CategoryBins(tuple(kept))
            other = draft.present - sum(counts.values())
            draft.counts = (*(counts[category] for category in kept), other, missing)


def _count_base(
    side: Side, drafts: Sequence[_Draft], total: int, describe: bool
) -> tuple[BaselineColumn, ...]:
    by_segment = bool(side.rows.segment_columns)
    binned = {
        d.number: BinnedColumn(d.number, d.pair.name, side.rows.value(d.pair.base), d.bins)
        for d in drafts
        if d.bins is not None
    }
    uncounted = [binned[d.number] for d in drafts if by_segment or d.counts is None]
    groups = count_bins(side, uncounted)
    if uncounted:
        check_same(side, total, sum(group.rows for group in groups.values()))
    described = summarise_groups(side, list(binned.values())) if describe and by_segment else {}

    columns = []
    for draft in drafts:
        counts: Mapping[Segment, tuple[int, ...]] = {(): draft.counts or ()}
        if by_segment or draft.counts is None:
            counts = {key[1]: tuple(group.counts[draft.number]) for key, group in groups.items()}
        summaries: dict[Segment, Summary] = {(): draft.summary} if draft.summary else {}
        for key in groups:
            if (key, draft.number) in described:
                summaries[key[1]] = described[key, draft.number]
        columns.append(
            BaselineColumn(
                draft.pair.name,
                draft.pair.base.type,
                draft.rules,
                binned[draft.number].bins,
                counts,
                summaries,
                draft.approximate,
            )
        )
    return tuple(columns)
