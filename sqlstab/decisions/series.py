"""Decides a whole count table: periods, segments, totals, gaps and rows with no time."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from sqlstab.collector import collector_paused
from sqlstab.decisions.arranging import Arrangement, arrange
from sqlstab.decisions.calibration import pd_scale_notes
from sqlstab.decisions.contributions import importance_by_column
from sqlstab.decisions.judge import judge, judge_families
from sqlstab.decisions.notes import published_prs_notes
from sqlstab.decisions.problems import find_problems
from sqlstab.decisions.regrouping import Group, Periods, base_rows, target_rows
from sqlstab.decisions.roles import role_notes
from sqlstab.decisions.score import score_shift
from sqlstab.decisions.spelling import respelt_segment_notes
from sqlstab.decisions.verdict.in_report import data_notes, hidden_shifts, report_verdict
from sqlstab.model.comparison import Comparison, by_column, worst_result
from sqlstab.model.counts import CountTable, Segment
from sqlstab.model.messages import Message
from sqlstab.model.references import Reference
from sqlstab.model.results import SEVERITY, ColumnResult, Gap, LatestPeriod, Origin
from sqlstab.options.groups.decisions import Adjustment
from sqlstab.options.groups.periods import Against
from sqlstab.options.settings import Settings

progress = logging.getLogger("sqlstab.progress")

_RESULTS_AT_ONCE = 400
_NEW_SEGMENT = Message("new_segment", "This segment is new: the base has no rows in it.")


@collector_paused()
def decide_table(table: CountTable, settings: Settings, base: Origin, target: Origin) -> Comparison:
    """Periods that the settings do not ask for get no results, though the table may hold them."""
    arranged = arrange(table, settings)
    timeline = arranged.timeline
    groups = [
        g for segments in arranged.paired.values() for g in segments.values() if target_rows(g)
    ]
    results = _judge_groups(groups, table.by, settings, "Deciding")
    results = _worst_first(results, arranged.segments)
    totals = _totals(arranged, settings) if table.by else ()
    return Comparison(
        results=tuple(results),
        notes=tuple(_notes(arranged, results, settings)),
        settings={},
        base=base,
        target=replace(target, rows=sum(timeline.rows[period] for period in arranged.asked)),
        baseline_id=table.baseline_id,
        every=table.every,
        periods=tuple(timeline.periods),
        open_periods=tuple(
            p for p in timeline.periods if table.every and not timeline.is_complete(p)
        ),
        gaps=_gaps(arranged),
        rows_without_time=_rows_without_time(arranged),
        problems=(*find_problems(arranged, results), *hidden_shifts(arranged, results, totals)),
        latest=_latest(results),
        score=tuple(
            score_shift(period, group, arranged.split.get(period))
            for period, group in arranged.totals.items()
            if "score" in table.about.roles
        ),
        totals=totals,
        verdict=report_verdict(arranged, settings),
        importance=dict(importance_by_column(arranged)),
    )


def _rows_without_time(arranged: Arrangement) -> int:
    return arranged.timeline.rows.get(None, 0) if arranged.table.periodic else 0


def _notes(
    arranged: Arrangement, results: Sequence[ColumnResult], settings: Settings
) -> list[Message]:
    table, reference = arranged.table, arranged.reference
    notes = [*table.about.notes, *arranged.timeline.notes()]
    if rows := _rows_without_time(arranged):
        finding = "{rows:,} target rows have no readable time and are in no period."
        notes.append(Message("rows_without_time", finding, rows=rows))
    if reference.is_earlier:
        notes.append(_reference_note(reference, len(arranged.asked) - len(arranged.paired)))
    if settings.config and settings.config.accepted:
        finding = (
            "The config file has accepted shifts. Only check allows for them, not this report."
        )
        notes.append(Message("accepted_elsewhere", finding))
    notes += _segment_notes(arranged.split, table.by)
    notes += [*data_notes(arranged), *pd_scale_notes(results)]
    notes += role_notes(arranged.totals, table.about.roles, table.every, reference.is_earlier)
    rules = {name: settings.decision(name) for name in {result.column for result in results}}
    return notes + published_prs_notes(results, rules)


def _reference_note(reference: Reference, uncompared: int) -> Message:
    ending = ""
    if uncompared == 1:
        ending = ", so the first has no result"
    elif uncompared:
        ending = f", so the first {uncompared} have no result"
    noun = "the one before" if reference.kind == "previous" else reference.noun
    return Message(
        "reference", "Each period is compared with {noun}{ending}.", noun=noun, ending=ending
    )


def _segment_notes(split: Periods, by: Sequence[str]) -> list[Message]:
    notes = []
    for segments in split.values():
        in_base = [segment for segment, group in segments.items() if base_rows(group)]
        in_target = [segment for segment, group in segments.items() if target_rows(group)]
        notes += respelt_segment_notes(by, in_base, in_target)
    return list(dict.fromkeys(notes))


def _gaps(arranged: Arrangement) -> tuple[Gap, ...]:
    slots: Sequence[date | None] = [*arranged.timeline.periods] or [None]
    return tuple(
        Gap(period, dict(zip(arranged.table.by, segment, strict=True)) or None)
        for period in slots
        for segment in arranged.segments
        if not (group := arranged.asked.get(period, {}).get(segment)) or not target_rows(group)
    )


def _judge_groups(
    groups: Sequence[Group], by: Sequence[str], settings: Settings, step: str
) -> list[ColumnResult]:
    reference, adjust = settings.get(Against).reference, settings.get(Adjustment).adjust
    rules = {name: settings.decision(name) for name in {name for g in groups for name in g}}
    results: list[ColumnResult] = []
    at_once = max(_RESULTS_AT_ONCE // max(len(rules), 1), 1)
    for done in range(0, len(groups), at_once):
        progress.info(step, extra={"done": done, "total": len(groups)})
        batch = groups[done : done + at_once]
        families = [[(counts, rules[name]) for name, counts in group.items()] for group in batch]
        for group, judged in zip(batch, judge_families(families, by, adjust), strict=True):
            if reference.is_earlier and not base_rows(group):
                finding = "{noun} has no rows to compare with."
                note = Message("no_reference", finding, noun=reference.noun.capitalize())
                judged = [replace(result, notes=(note,)) for result in judged]
            elif by and not base_rows(group):
                judged = [replace(r, new_segment=True, notes=(_NEW_SEGMENT,)) for r in judged]
            results += judged
    return results


def _totals(arranged: Arrangement, settings: Settings) -> tuple[ColumnResult, ...]:
    columns = _judge_groups([*arranged.totals.values()], (), settings, "Adding up segments")
    shares = map(arranged.segment_shares, arranged.split)
    rules = settings.decision()
    return (*_worst_first(columns, [()]), *judge([(counts, rules) for counts in shares]))


def _latest(results: Sequence[ColumnResult]) -> LatestPeriod | None:
    newest = max((result.period for result in results if result.period), default=None)
    if newest is None:
        return None
    return LatestPeriod(newest, worst_result(r for r in results if r.period == newest).status)


def _worst_first(results: list[ColumnResult], segments: list[Segment]) -> list[ColumnResult]:
    """Columns by their worst result; within a column, by segment and then by time."""
    worst = {column: worst_result(of_column) for column, of_column in by_column(results).items()}
    place = {segment: number for number, segment in enumerate(segments)}
    return sorted(
        results,
        key=lambda result: (
            -SEVERITY[worst[result.column].status],
            -(worst[result.column].psi or 0),
            result.column,
            place[tuple((result.segment or {}).values())],
            result.period or date.min,
        ),
    )
