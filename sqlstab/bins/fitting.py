"""Finds each column's bins on the base."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from sqlstab.baselines.reducing import all_rare_reason
from sqlstab.bins.fences import fence_ranks, find_fences
from sqlstab.bins.identifiers import (
    IDENTIFIER_REASON,
    is_numbered_key,
    may_be_identifier,
    reason_to_skip,
)
from sqlstab.bins.listed import ListedBins
from sqlstab.bins.rank_queries import CategoryQuery, CategoryRequest
from sqlstab.bins.ranks import RankSearch, find_ranks, settle_maxima
from sqlstab.bins.rules import Extent, find_edges, quantile_ranks, wanted_ranks
from sqlstab.dialects import nodes as sql
from sqlstab.engines.batches import Query, Rows, ask_each
from sqlstab.errors import InputError
from sqlstab.model.bins import (
    Bins,
    Category,
    CategoryBins,
    Fences,
    Layout,
    RangeBins,
    category_text,
)
from sqlstab.model.columns import ColumnType, Family
from sqlstab.model.messages import Message
from sqlstab.model.numbers import to_number
from sqlstab.model.results import Skipped, Summary
from sqlstab.options.groups.binning import Binning, Disclosure
from sqlstab.options.settings import Settings
from sqlstab.queries.aggregate import Aggregates
from sqlstab.queries.moments import moment_aggregates, summarise
from sqlstab.queries.rows import batches
from sqlstab.queries.values import TypedValue, alias_for
from sqlstab.sources.checks import check_same, empty_side
from sqlstab.sources.compatibility import ColumnPair
from sqlstab.sources.selection import ChosenColumns
from sqlstab.sources.workspace import ConnectedSource


@dataclass
class FittedColumn:
    """A column on its way into the baseline."""

    number: int
    pair: ColumnPair
    rules: Binning
    value: TypedValue
    bins: Bins | None = None
    skip_reason: Message | None = None
    present: int = 0
    extent: Extent | None = None
    moments: Sequence[Any] = ()
    counts: tuple[int, ...] | None = None
    """Of the whole base, if finding the bins happened to give them."""
    summary: Summary | None = None
    approximate: bool = False
    fences: Fences | None = None

    @property
    def alias(self) -> str:
        return alias_for(self.number, self.pair.name)


class FittedBase(NamedTuple):
    columns: list[FittedColumn]
    rows: int
    skipped: list[Skipped]


def find_bins(
    side: ConnectedSource,
    choice: ChosenColumns,
    listed: ListedBins,
    summarised: Collection[str],
    with_fences: bool = False,
    wants_counts: bool = False,
) -> FittedBase:
    """The columns named in `summarised` also get their mean and quartiles.

    `wants_counts` says that a column whose counts are learnt here will not be counted again.
    """
    min_count = choice.settings.get(Disclosure).min_count
    drafts = [_draft(side, n, pair, choice, listed) for n, pair in enumerate(choice.pairs, 1)]
    most = side.rows.dialect.batch_columns
    profile = partial(_profile, side, summarised=summarised, min_count=min_count)
    numeric = [draft for draft in drafts if draft.pair.kind == "numeric"]
    # With no numeric column, one statement still counts the rows.
    profiled = [*batches(numeric, most)] or [[]]
    rows, *later = ask_each(side.engine, "Sizing up the base", profiled, profile)
    if not rows:
        raise empty_side(side)
    for seen in later:
        check_same(side, rows, seen)
    numeric = [draft for draft in numeric if not draft.skip_reason]
    _find_ranges(side, numeric, rows, min_count, with_fences, wants_counts)
    unlisted = [d for d in drafts if d.pair.kind == "categorical" and d.bins is None]
    categories = partial(_categories, side, rows=rows, min_count=min_count)
    ask_each(side.engine, "Finding the categories", [*batches(unlisted, most)], categories)

    skipped = [*choice.skipped]
    skipped += [Skipped(d.pair.name, d.skip_reason) for d in drafts if d.skip_reason]
    drafts = [draft for draft in drafts if not draft.skip_reason]
    return FittedBase(drafts, rows, skipped)


def rules_for(pair: ColumnPair, settings: Settings) -> Binning:
    rules = settings.get(Binning, pair.name)
    min_count = settings.get(Disclosure).min_count
    is_width = pair.kind == "numeric" and rules.binning == "width" and not rules.cuts
    if is_width and min_count:
        raise InputError(
            f"--binning width would give away the minimum and maximum of '{pair.name}', which "
            "--min-count withholds. Use quantiles, or give --cuts."
        )
    if min_count and pair.kind == "numeric" and not rules.cuts:
        # Or the cuts of a sparse column would be all its values, the extremes among them.
        return replace(rules, min_bin_rows=max(rules.min_bin_rows or 0, min_count))
    return rules


def _draft(
    side: ConnectedSource, number: int, pair: ColumnPair, choice: ChosenColumns, listed: ListedBins
) -> FittedColumn:
    source = side.rows.value(pair.base)
    value = source.as_number() if pair.kind == "numeric" else source.as_category(by_number=True)
    bins = listed.bins_of(pair.name, pair.base.type, choice.settings)
    return FittedColumn(number, pair, rules_for(pair, choice.settings), value, bins)


def _codes(draft: FittedColumn) -> tuple[Decimal, ...]:
    return draft.bins.special if isinstance(draft.bins, RangeBins) else draft.rules.special


def _profile(
    side: ConnectedSource,
    drafts: Sequence[FittedColumn],
    summarised: Collection[str],
    min_count: int | None,
) -> Query[int]:
    """Learns each numeric column's size and extremes, and gives the number of rows."""
    query = Aggregates(side.rows)
    for draft in drafts:
        value = query.read(draft.alias, draft.value)
        query.add((draft.number, "present"), [sql.call("COUNT", value.node)])
        usable = value.usable(_codes(draft))
        extent = ("COUNT",) if min_count else ("COUNT", "MIN", "MAX")
        query.add((draft.number, "extent"), [sql.call(name, usable.node) for name in extent])
        if draft.pair.name in summarised:
            query.add((draft.number, "moments"), moment_aggregates(value, usable, min_count))
        if may_be_identifier(draft.pair):
            query.add((draft.number, "key"), [is_numbered_key(value)])
    if side.day:
        day = query.read(
            "row_day", TypedValue(side.day, ColumnType(Family.DATE), side.rows.dialect)
        )
        query.add("days", [sql.call(end, day.node) for end in ("MIN", "MAX")])
    return Query(query.statement(), partial(_read_profile, side, drafts, query))


def _read_profile(
    side: ConnectedSource, drafts: Sequence[FittedColumn], query: Aggregates, reply: Rows
) -> int:
    (row,) = reply
    values = query.values(row)
    if "days" in values:
        first_day, last_day = values["days"]
        side.origin, side.day = replace(side.origin, first_day=first_day, last_day=last_day), None
    for draft in drafts:
        (draft.present,) = values[draft.number, "present"]
        size, *ends = values[draft.number, "extent"]
        draft.extent = Extent(size, *map(to_number, ends)) if size else None
        draft.moments = values.get((draft.number, "moments"), ())
        if values.get((draft.number, "key"), [0])[0]:
            draft.skip_reason = IDENTIFIER_REASON
    return query.row_count(row)


def _find_ranges(
    side: ConnectedSource,
    drafts: Sequence[FittedColumn],
    rows: int,
    min_count: int | None,
    with_fences: bool,
    wants_counts: bool,
) -> None:
    searches = {}
    for draft in drafts:
        if extent := draft.extent:
            if (
                min_count
                and extent.size < 2 * min_count
                and draft.bins is None
                and not draft.rules.cuts
            ):
                draft.bins = RangeBins((), draft.rules.special)
            for_cuts = wanted_ranks(draft.rules, extent.size) if draft.bins is None else []
            ranks = {*for_cuts, *(quantile_ranks(extent.size, 4) if _is_described(draft) else ())}
            if with_fences:
                ranks.update(fence_ranks(extent.size, min_count))
            is_clean = extent.size == draft.present
            value = draft.value if is_clean else draft.value.usable(_codes(draft))
            sampled = draft.rules.approximate and bool(for_cuts)
            # Under --min-count, no value is fetched that is not needed.
            may_count = wants_counts and is_clean and not min_count and _cuts_at_ranks(draft)
            searches[draft.number] = RankSearch(
                draft.alias, value, extent, sorted(ranks), sampled, may_count
            )
    find_ranks(side, list(searches.values()))
    settle_maxima(side, list(searches.values()))

    for draft in drafts:
        search = searches.get(draft.number)
        found = search.found if search else {}
        if draft.bins is None:
            edges = find_edges(draft.rules, search.extent if search else None, found)
            draft.bins = RangeBins(edges, draft.rules.special)
            if search:
                draft.approximate = search.approximate
                draft.counts = _counts_from_ranks(draft, draft.bins, search, rows)
        if search and with_fences:
            draft.fences = find_fences(search.extent.size, min_count, found)
        if draft.moments:
            quartiles = quantile_ranks(search.extent.size, 4) if search else []
            described = [found[rank] for rank in quartiles if _is_described(draft)]
            draft.summary = summarise(rows, draft.moments, described)


def _is_described(draft: FittedColumn) -> bool:
    return bool(draft.moments and draft.moments[1])


def _cuts_at_ranks(draft: FittedColumn) -> bool:
    """Whether each bin will end with the value at a wanted rank."""
    rules = draft.rules
    is_ranked = draft.bins is None and not rules.cuts and rules.binning in ("quantile", "rank")
    return is_ranked and rules.closed == "right"


def _counts_from_ranks(
    draft: FittedColumn, bins: RangeBins, search: RankSearch, rows: int
) -> tuple[int, ...] | None:
    is_clean = search.extent.size == draft.present
    is_placed = all(
        type(edge.value) is type(search.extent.low) and edge in search.rows_within
        for edge in bins.edges
    )
    if not is_clean or not is_placed:
        return None
    ends = [search.rows_within[edge] for edge in bins.edges]
    ranges = [upper - lower for lower, upper in pairwise([0, *ends, draft.present])]
    return (*ranges, *[0] * len(bins.special), rows - draft.present)


def _categories(
    side: ConnectedSource, drafts: Sequence[FittedColumn], rows: int, min_count: int | None
) -> Query[None]:
    requests = [
        CategoryRequest(d.alias, d.value, d.rules.max_categories, may_be_identifier(d.pair))
        for d in drafts
    ]
    query = CategoryQuery(side.rows, requests, min_count or 1)

    def read(reply: Rows) -> None:
        total, found = query.read(reply)
        check_same(side, rows, total)
        for draft, counts in zip(drafts, found, strict=True):
            _keep_categories(side, draft, counts, rows, min_count)

    return Query(query.statement, read)


def _keep_categories(
    side: ConnectedSource,
    draft: FittedColumn,
    counts: dict[Category | None, int],
    rows: int,
    min_count: int | None,
) -> None:
    missing = counts.pop(None, 0)
    draft.present = rows - missing
    if draft.present and not counts:
        usual = all_rare_reason(min_count) if min_count else IDENTIFIER_REASON
        draft.skip_reason = reason_to_skip(side, draft.pair, usual)
        return
    draft.bins = _category_bins([c for c in counts if c is not None], draft.pair.base.type.levels)
    kept = [counts[category] for category in draft.bins.categories]
    draft.counts = (*kept, draft.present - sum(kept), missing)


def _category_bins(categories: list[Category], levels: Sequence[str]) -> CategoryBins:
    if not levels:
        return CategoryBins(tuple(sorted(categories)))
    place = {label: number for number, label in enumerate(levels)}
    bins = CategoryBins(tuple(sorted(categories, key=lambda c: place.get(category_text(c), -1))))
    ordered = (h._replace(listing="ordered") if h.kind == "category" else h for h in bins.slots())
    return replace(bins, layout=Layout(tuple(ordered), tuple(bins.bin_of_slot())))
