"""Findings on the segments: one that sends nothing, and bins too coarse to see inside them."""

from collections.abc import Iterator, Mapping
from datetime import date

from sqlstab.decisions.arranging import Arrangement
from sqlstab.decisions.regrouping import Segments, base_rows, target_rows
from sqlstab.decisions.verdict.context import place, segment_name, segment_values
from sqlstab.model.bins import OTHER_LABEL
from sqlstab.model.counts import Segment
from sqlstab.model.messages import Message
from sqlstab.model.periods import period_before
from sqlstab.model.verdict import Finding

_EXPECTED_ROWS = 20
_FEWEST_RANGES, _FEW_RANGES = 5, 2


def lost_segments(
    reference: Mapping[Segment, int], now: Mapping[Segment, int]
) -> dict[Segment, float]:
    """From each side's rows by segment: those that have none now, with the rows to expect."""
    scale = sum(now.values()) / (sum(reference.values()) or 1)
    expected = {
        segment: rows * scale for segment, rows in reference.items() if not now.get(segment)
    }
    return {segment: rows for segment, rows in expected.items() if rows >= _EXPECTED_ROWS}


def target_sizes(segments: Segments) -> dict[Segment, int]:
    return {segment: target_rows(group) for segment, group in segments.items()}


def reference_sizes(arranged: Arrangement, period: date | None) -> tuple[dict[Segment, int], str]:
    """The rows by segment that the period should resemble, and what to call them."""
    if period in arranged.split:
        sizes = {segment: base_rows(group) for segment, group in arranged.split[period].items()}
        return sizes, arranged.reference.noun
    # A base that was counted whole has no segments of its own.
    every = arranged.table.every
    before = arranged.counted.get(period_before(period, every), {}) if period and every else {}
    return target_sizes(before), "the period before"


def lost_segment_findings(arranged: Arrangement, period: date | None) -> Iterator[Finding]:
    if not arranged.table.by:
        return
    reference, noun = reference_sizes(arranged, period)
    now = target_sizes(arranged.asked[period])
    for segment, rows in lost_segments(reference, now).items():
        # The base's own segments keep their names, however small they become.
        if arranged.reference.kind != "base" and 2 * _repooled(segment, reference, now) >= rows:
            continue
        values = segment_values(arranged, segment)
        message = Message(
            "lost_segment",
            "The segment {segment} has no rows{during}, where its share of {reference} would "
            "give {expected:,.0f}.",
            advice="Check its feed.",
            segment=segment_name(values),
            during=place(arranged, period),
            reference=noun,
            expected=rows,
        )
        yield Finding("data", "lost_segment", "red", None, period, values, message)


def _repooled(
    segment: Segment, reference: Mapping[Segment, int], now: Mapping[Segment, int]
) -> int:
    """The rows that --min-count may have moved from the segment, into (other) or out of it."""
    pooled = (OTHER_LABEL,) * len(segment)
    if segment == pooled:
        return sum(rows for other, rows in now.items() if not reference.get(other))
    return now.get(pooled, 0) - reference.get(pooled, 0)


def blind_bin_findings(arranged: Arrangement, period: date | None) -> Iterator[Finding]:
    if not arranged.table.by:
        return
    for name, total in arranged.totals[period].items():
        ranges = [entry for entry in total.bins if entry.kind == "range"]
        blind_rows = 0
        for group in arranged.asked[period].values():
            bins = [b for b in group[name].bins if b.kind == "range"] if name in group else []
            rows = sum(entry.target for entry in bins)
            # Under --against whole a segment's base is everyone's, so its own rows must tell.
            used = [b for b in bins if (b.target if arranged.table.about.is_base_whole else b.base)]
            if rows >= _EXPECTED_ROWS and 0 < len(used) <= _FEW_RANGES:
                blind_rows += rows
        if len(ranges) >= _FEWEST_RANGES and 2 * blind_rows > sum(b.target for b in ranges):
            message = Message(
                "blind_bins",
                "Most rows are in segments that fill only one or two of the {ranges} ranges of "
                "'{name}', so a shift inside a segment is hard to see.",
                flag_advice="Check each segment by itself, with --base-where and --target-where.",
                name=name,
                ranges=len(ranges),
            )
            yield Finding("data", "blind_bins", "amber", name, period, None, message)
