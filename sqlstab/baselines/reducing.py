"""Makes a coarser baseline from a finer one: fewer segment columns, or no small counts."""

import logging
import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import reduce
from typing import TypeVar

from sqlstab.baselines.contents import BaselineColumn, BaselineContents
from sqlstab.errors import InputError
from sqlstab.model.bins import OTHER_LABEL, CategoryBins
from sqlstab.model.columns import NameIndex
from sqlstab.model.counts import Segment
from sqlstab.model.messages import Message
from sqlstab.model.numbers import EXACT, Number, to_number
from sqlstab.model.results import Summary
from sqlstab.model.sums import CONTRIBUTION_SUMS, WATCHED_CELLS, Sums

T = TypeVar("T")

warnings = logging.getLogger("sqlstab.warnings")

_FEW_ROWS = 5
_NAMES_LISTED = 5


def by_segments(baseline: BaselineContents, by: Sequence[str]) -> BaselineContents:
    """The baseline with its counts added up to the segment columns in `by`."""
    index = NameIndex(baseline.by)
    places = []
    for name in by:
        matches = index.typed(name)
        if len(matches) != 1:
            raise InputError(
                f"The baseline holds no counts by '{name}'. Make it again with --by "
                f"{','.join(by)}, or compare each segment with all of it: --against whole."
            )
        places.append(baseline.by.index(matches[0]))
    merged = _merged(baseline, lambda segment: tuple(segment[place] for place in places))
    if not places:
        merged = _with_unsplit_sums(merged)
    return replace(merged, segment_columns=tuple(baseline.segment_columns[n] for n in places))


def _with_unsplit_sums(merged: BaselineContents) -> BaselineContents:
    """A sum over all segments can be shown though some of its parts could not."""
    columns = tuple(map(_unsplit_column, merged.columns))
    sums: Mapping[Segment, Sums] = {(): merged.unsplit_sums} if merged.unsplit_sums else merged.sums
    return replace(merged, columns=columns, sums=sums, unsplit_sums={})


def _unsplit_column(column: BaselineColumn) -> BaselineColumn:
    if column.unsplit_sums:
        column = replace(column, sums={(): column.unsplit_sums})
    if column.unsplit_contributions:
        sums = {**column.column_sums[()], **column.unsplit_contributions}
        column = replace(column, column_sums={(): sums})
    return replace(column, unsplit_sums=(), unsplit_contributions={})


def without_small_counts(baseline: BaselineContents, min_count: int | None) -> BaselineContents:
    """The baseline as --min-count would have made it, as far as its counts allow."""
    if not min_count or min_count <= (baseline.min_count or 0):
        return baseline
    sizes = {segment: sum(counts) for segment, counts in baseline.columns[0].counts.items()}
    pooled = _merged(baseline, lambda s: s if sizes[s] >= min_count else (OTHER_LABEL,) * len(s))
    sums = {segment: _without_few_scores(sums, min_count) for segment, sums in pooled.sums.items()}
    columns = tuple(
        _without_small_sums(_without_rare_values(column, min_count), pooled.sums, min_count)
        for column in pooled.columns
    )
    return replace(pooled, columns=columns, sums=sums, min_count=min_count, unsplit_sums={})


def all_rare_reason(min_count: int) -> Message:
    return Message(
        "rare_values",
        "its values repeat too little to be shown under --min-count {rows}",
        plain="no value has the {rows} rows that it needs to be shown",
        rows=min_count,
    )


def all_rare_columns(baseline: BaselineContents, min_count: int) -> list[str]:
    """Those that would have nothing left to compare but (other)."""
    return [
        column.name
        for column in baseline.columns
        if isinstance(column.bins, CategoryBins)
        and 0 < len(_rare_places(column, min_count)) == len(column.bins.categories)
    ]


def warn_of_rare_labels(baseline: BaselineContents, written_into: str) -> None:
    if baseline.min_count:
        return
    names = [c.name for c in baseline.columns if _rare_places(c, _FEW_ROWS)]
    if baseline.by and min(map(sum, baseline.columns[0].counts.values())) < _FEW_ROWS:
        names += baseline.by
    if names:
        more = f" and {len(names) - _NAMES_LISTED} more" if len(names) > _NAMES_LISTED else ""
        warnings.warning(
            "The %s holds labels that under %d rows have, in %s%s. --min-count %d keeps them out.",
            written_into, _FEW_ROWS, ", ".join(names[:_NAMES_LISTED]), more, _FEW_ROWS,
        )  # fmt: skip


def _merged(baseline: BaselineContents, project: Callable[[Segment], Segment]) -> BaselineContents:
    def gathered(by_segment: Mapping[Segment, T]) -> dict[Segment, list[T]]:
        parts = defaultdict(list)
        for segment, value in by_segment.items():
            parts[project(segment)].append(value)
        return parts

    def added_up(column: BaselineColumn) -> BaselineColumn:
        parts = gathered(column.counts)
        # Quartiles cannot be added up, so they last only for a segment that stays alone.
        alone = {s: project(s) for s in column.counts if s and len(parts[project(s)]) == 1}
        return replace(
            column,
            counts={key: _added_rows(rows) for key, rows in parts.items()},
            unweighted={
                key: _added_rows(rows) for key, rows in gathered(column.unweighted).items()
            },
            sums={
                key: tuple(map(_added, zip(*rows, strict=True)))
                for key, rows in gathered(column.sums).items()
            },
            column_sums={key: _added(sums) for key, sums in gathered(column.column_sums).items()},
            summaries={alone[s]: summary for s, summary in column.summaries.items() if alone.get(s)}
            | {s: summary for s, summary in column.summaries.items() if not s},
        )

    sums = {segment: _added(parts) for segment, parts in gathered(baseline.sums).items()}
    return replace(baseline, columns=tuple(map(added_up, baseline.columns)), sums=sums)


def _added_rows(rows: Sequence[Sequence[int]]) -> tuple[int, ...]:
    return tuple(map(sum, zip(*rows, strict=True)))


def _added(parts: Sequence[Sums]) -> Sums:
    return {name: _total([part[name] for part in parts]) for name in parts[0]}


def _total(numbers: Sequence[Number]) -> Number:
    if any(isinstance(number, float) for number in numbers):
        return math.fsum(numbers)
    return reduce(EXACT.add, map(Decimal, numbers))


def _rare_places(column: BaselineColumn, min_count: int) -> list[int]:
    """Categories that a scorecard lists are no one's data, however rare."""
    if not isinstance(column.bins, CategoryBins) or column.bins.layout:
        return []
    totals = map(sum, zip(*column.counts.values(), strict=True))
    return [
        n for n, rows in enumerate(totals) if rows < min_count and n < len(column.bins.categories)
    ]


def _without_rare_values(column: BaselineColumn, min_count: int) -> BaselineColumn:
    rare = _rare_places(column, min_count)
    if not rare:
        return column
    assert isinstance(column.bins, CategoryBins)
    other = len(column.bins.categories)
    kept = sorted(set(range(other)) - set(rare))
    new_bins = [*([place] for place in kept), [*rare, other], [other + 1]]

    def regrouped(
        rows: Mapping[Segment, Sequence[T]], add: Callable[[list[T]], T]
    ) -> dict[Segment, tuple[T, ...]]:
        return {
            segment: tuple(add([row[place] for place in places]) for places in new_bins)
            for segment, row in rows.items()
        }

    return replace(
        column,
        bins=CategoryBins(tuple(column.bins.categories[place] for place in kept)),
        counts=regrouped(column.counts, sum),
        unweighted=regrouped(column.unweighted, sum),
        sums=regrouped(column.sums, _added),
    )


def _without_small_summaries(column: BaselineColumn, min_count: int) -> dict[Segment, Summary]:
    """As in a live run, a mean and quartiles need `min_count` ordinary values, and five."""
    if isinstance(column.bins, CategoryBins):
        return {}
    ranges = len(column.bins.edges) + 1
    values = {segment: sum(row[:ranges]) for segment, row in column.counts.items()}
    values.setdefault((), sum(values.values()))
    return {
        segment: summary
        if values[segment] >= max(min_count, 5)
        else Summary(summary.missing_rate, None, None, None, None)
        for segment, summary in column.summaries.items()
        if not segment or sum(column.counts[segment]) >= min_count
    }


def _without_small_sums(
    column: BaselineColumn, group_sums: Mapping[Segment, Sums], min_count: int
) -> BaselineColumn:
    sums = {}
    for segment, bins in column.sums.items():
        # An older baseline knows only the segment's rows with no weight, which any bin may hold.
        in_segment = int(group_sums.get(segment, {}).get("unweighted", 0))
        unweighted = column.unweighted.get(segment) or [in_segment] * len(bins)
        sums[segment] = tuple(
            _without_few_weights(*entry, min_count, is_exact=bool(column.unweighted))
            for entry in zip(bins, column.counts[segment], unweighted, strict=True)
        )
    fences = column.fences if column.fences and column.fences.rows_beyond >= min_count else None
    return replace(
        column,
        sums=sums,
        unsplit_sums=(),
        unsplit_contributions={},
        summaries=_without_small_summaries(column, min_count),
        fences=fences,
        column_sums={
            segment: shown
            for segment, sums in column.column_sums.items()
            if (shown := _shown_column_sums(sums, bool(fences), min_count))
        },
    )


def _shown_column_sums(sums: Sums, has_fences: bool, min_count: int) -> Sums:
    shown = {name: value for name, value in sums.items() if has_fences or name not in WATCHED_CELLS}
    if "contributed" in sums and sums["contributed"] < min_count:
        shown |= dict.fromkeys(CONTRIBUTION_SUMS, to_number(0))
    return shown


def _without_few_weights(
    sums: Sums, rows: int, unweighted: int, min_count: int, is_exact: bool
) -> Sums:
    if "weight" not in sums:
        return sums
    withheld = int(sums.get("withheld_weights", 0))
    if rows - withheld - unweighted >= min_count:
        return {**sums, "withheld_weights": to_number(withheld)}
    weighted = rows - unweighted if is_exact else rows
    return {**sums, "weight": to_number(0), "withheld_weights": to_number(weighted)}


def _without_few_scores(sums: Sums, min_count: int) -> Sums:
    if "score" not in sums:
        return sums
    scored, withheld = int(sums["scored"]), int(sums.get("withheld_scores", 0))
    if scored >= min_count:
        return {**sums, "withheld_scores": to_number(withheld)}
    nothing = to_number(0)
    return {
        **sums,
        "score": nothing,
        "scored": nothing,
        "withheld_scores": to_number(withheld + scored),
    }
