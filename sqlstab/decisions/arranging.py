"""Sets each period that a run asks for beside what it is compared with."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from sqlstab.ceilings import MAX_GROUPS
from sqlstab.decisions import regrouping
from sqlstab.decisions.regrouping import Group, Periods
from sqlstab.decisions.roles import refuse_invalid_values
from sqlstab.decisions.scorecard import with_every_listed_bin
from sqlstab.decisions.timeline import Timeline, timeline_of
from sqlstab.errors import InputError
from sqlstab.model.counts import ColumnCounts, CountTable, Segment, segment_order, too_many_groups
from sqlstab.model.references import Reference
from sqlstab.options.groups.periods import Against
from sqlstab.options.settings import Settings


class NoReferenceError(InputError):
    """No period that was asked for has an earlier one to be compared with."""


@dataclass(frozen=True)
class Arrangement:
    table: CountTable
    reference: Reference
    timeline: Timeline
    counted: Periods
    """Every period of the table, beside the base."""
    asked: Periods
    """Those that were asked for and have rows."""
    paired: Periods
    """Those of them that can be compared, each segment beside its reference."""
    totals: dict[date | None, Group]
    """The same periods, over all segments."""
    split: Periods
    """The same periods, if both sides are split into segments."""
    segments: list[Segment]

    def segment_shares(self, period: date | None) -> ColumnCounts:
        """Of a period in `split`: its segments as the categories of one column."""
        groups = self.split[period]
        if self.reference.is_earlier:
            groups = regrouping.pooled_alike(groups)
        return regrouping.segment_shares(groups, self.segments, self.table.by, period)


def arrange(table: CountTable, settings: Settings) -> Arrangement:
    table, reference = with_every_listed_bin(table), settings.get(Against).reference
    _check_options(table, reference, settings)
    counted = regrouping.by_period(table.columns)
    timeline = timeline_of(table, counted, settings)
    slots: Sequence[date | None] = [*timeline.periods] or [None]
    asked = {period: counted[period] for period in slots if timeline.rows.get(period)}
    if reference.is_earlier:
        paired = _beside_earlier(asked, counted, timeline, reference)
    else:
        paired = regrouping.with_every_base_segment(asked, counted)
    in_use = (*asked.values(), *paired.values(), counted.get(None, {}))
    segments = sorted({segment for groups in in_use for segment in groups}, key=segment_order)
    if len(timeline.periods) * len(segments) > MAX_GROUPS:
        raise too_many_groups()

    is_base_whole = table.about.is_base_whole and not reference.is_earlier
    totals = {
        period: regrouping.total(groups.values(), is_base_whole) if table.by else groups[()]
        for period, groups in paired.items()
    }
    refuse_invalid_values(totals, table.about.roles, reference.is_earlier)
    split = paired if table.by and not is_base_whole else {}
    if reference.kind == "whole" and not is_base_whole:
        paired = {p: regrouping.against_whole(groups, totals[p]) for p, groups in paired.items()}
    return Arrangement(table, reference, timeline, counted, asked, paired, totals, split, segments)


def _check_options(table: CountTable, reference: Reference, settings: Settings) -> None:
    if reference.kind == "whole" and not table.by:
        raise InputError(
            "--against whole compares each segment with the whole base, and there are no "
            "segments. Count with --by, or remove --against."
        )
    if reference.kind == "year-ago" and not table.every:
        raise InputError(
            "--against year-ago needs the length of a period. Add a period_unit column to the "
            "count table, holding day, week, month, quarter or year."
        )
    names = {counts.column for counts in table.columns}
    if (
        any(settings.decision(name).decide_by == "weighted" for name in names)
        and "weight" not in table.about.roles
        and not any("weight" in b.target_sums for counts in table.columns for b in counts.bins)
    ):
        raise InputError(
            "--decide-by weighted needs weights, and none were summed. Count with --weight COL, "
            "or decide by another light."
        )


def _beside_earlier(
    asked: Periods, counted: Periods, timeline: Timeline, reference: Reference
) -> Periods:
    """A period whose reference lies before all that was counted serves only as a reference."""
    with_rows = [period for period in counted if period and timeline.rows.get(period)]
    paired: Periods = {}
    for period in filter(None, asked):
        if timeline.every:
            earlier = reference.periods_for(period, timeline.every)
        else:
            earlier = [other for other in with_rows if other < period][-reference.count :]
        if earlier and earlier[-1] >= with_rows[0]:
            pooled = regrouping.pooled([counted[other] for other in earlier if other in with_rows])
            paired[period] = regrouping.against_earlier(asked[period], pooled, period)
    if paired:
        return paired
    if timeline.window.lead_in and timeline.every and timeline.periods[0] in asked:
        first = timeline.periods[0]
        wanted = reference.periods_for(first, timeline.every)[-1]
        raise NoReferenceError(
            f"--against {reference} has nothing to compare {timeline.label(first)} with: "
            f"{timeline.label(wanted)} has no rows. Check that its data has been loaded."
        )
    apart = " a year apart" if reference.kind == "year-ago" else ""
    raise NoReferenceError(
        f"--against {reference} needs rows in two periods{apart}. Check --time and --every."
    )
