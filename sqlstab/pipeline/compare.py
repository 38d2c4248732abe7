"""A live run, from two sources to a report; and its first half alone, which makes a baseline."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from sqlstab.errors import InputError
from sqlstab.model.baseline import Baseline
from sqlstab.model.counts import BinCount, ColumnCounts, CountTable
from sqlstab.model.report import Report
from sqlstab.options.catalog import RECORDED_OPTIONS
from sqlstab.options.groups import Binning, Describe, Segments
from sqlstab.options.settings import Settings
from sqlstab.pipeline.counting import Group, count_bins
from sqlstab.pipeline.fitting import empty_side, fit
from sqlstab.pipeline.frozen import as_baseline, by_segments, choose_frozen, named_sources
from sqlstab.pipeline.grouping import check_group_count, check_time_options, choose_live, group_side
from sqlstab.pipeline.selection import Choice, Pair, choose
from sqlstab.pipeline.sources import Side, Workspace
from sqlstab.pipeline.summaries import summarise_groups
from sqlstab.queries.counting import BinnedColumn
from sqlstab.stats.series import decide_table


def run_baseline(base: Any, settings: Settings) -> Baseline:
    base = settings.sources.get("base") if base is None else base
    if base is None or as_baseline(base):
        raise InputError("A baseline is made from data. Name a table, a SELECT or a data file.")
    with Workspace(settings) as workspace:
        (side,) = workspace.open({"base": base})
        keys = group_side(side, settings.get(Segments).by, settings)
        choice = choose(side.columns, side.columns, side.index, settings, keys)
        check_group_count(side)
        return fit(side, choice, with_summaries=True)


def run_compare(base: Any, target: Any, settings: Settings) -> Report:
    check_time_options(settings)
    settings.decision()
    base, saved, target = named_sources(base, target, settings)
    by = settings.get(Segments).by
    with Workspace(settings) as workspace:
        if saved:
            frozen = by_segments(saved, by)
            (side,) = workspace.open({"target": target}, saved)
            keys = group_side(side, by, settings)
            choice = choose_frozen(saved, side.columns, side.rows.dialect.fold, settings, keys)
            check_group_count(side)
            skipped = choice.skipped
        else:
            base_side, side = workspace.open({"base": base, "target": target})
            choice = choose_live(base_side, side, settings)
            check_group_count(base_side)
            check_group_count(side)
            frozen = fit(base_side, choice, settings.get(Describe).describe)
            skipped = list(frozen.skipped)
        table = _count_target(side, frozen, choice)
    report = decide_table(table, choice.settings, frozen.source, side.origin)
    return replace(
        report,
        baseline_id=(saved or frozen).id,
        settings=_with_rules_of(frozen, choice.settings).record(RECORDED_OPTIONS),
        skipped=tuple(skipped),
        notes=(*workspace.notes, *_precision_notes(choice.pairs), *report.notes),
        sql=tuple(workspace.run.statements),
    )


def _count_target(side: Side, frozen: Baseline, choice: Choice) -> CountTable:
    targets = {pair.name: pair.target for pair in choice.pairs}
    kept = [column for column in frozen._columns if column.name in targets]
    binned = [
        BinnedColumn(number, column.name, side.rows.value(targets[column.name]), column.bins)
        for number, column in enumerate(kept, 1)
    ]
    groups = count_bins(side, binned)
    if not groups:
        raise empty_side(side)
    describe = choice.settings.get(Describe).describe
    summaries = summarise_groups(side, binned) if describe else {}
    # A segment that only the base has is reported as a gap.
    any_period, _ = next(iter(groups))
    for segment in kept[0].counts.keys() - {segment for _, segment in groups}:
        groups[any_period, segment] = Group()

    columns = []
    for number, column in enumerate(kept, 1):
        headings, nothing = column.bins.headings(), [0] * len(column.bins)
        for key, group in groups.items():
            period, segment = key
            counts = column.counts.get(segment, nothing), group.counts.get(number, nothing)
            bins = tuple(
                BinCount(order, *heading, base, target)
                for order, (heading, base, target) in enumerate(
                    zip(headings, *counts, strict=True), 1
                )
                if base or target
            )
            columns.append(
                ColumnCounts(
                    column.name,
                    column.bins.kind,
                    bins,
                    period,
                    segment,
                    new_values=group.new_values.get(number, ()),
                    note=column.note,
                    drop_missing=column.rules.missing == "drop",
                    base_summary=column.summaries.get(segment) if describe else None,
                    target_summary=summaries.get((key, number)),
                )
            )
    clock = side.rows.clock
    return CountTable(tuple(columns), frozen.by, bool(clock), clock.every if clock else None)


def _with_rules_of(frozen: Baseline, settings: Settings) -> Settings:
    """The settings with the binning that was really used, which a saved baseline dictates."""
    names = [field.name for field in fields(Binning)]
    usual = {name: getattr(frozen._rules, name) for name in names}
    per_column = dict(settings.per_column)
    for column in frozen._columns:
        own = {n: getattr(column.rules, n) for n in names if getattr(column.rules, n) != usual[n]}
        per_column[column.name] = per_column.get(column.name, {}) | own
    return Settings(settings.given | usual, per_column)


def _precision_notes(pairs: Sequence[Pair]) -> list[str]:
    names = [
        pair.name
        for pair in pairs
        if pair.kind == "numeric" and pair.base.type.single != pair.target.type.single
    ]
    if not names:
        return []
    return [
        f"Only one side stores {', '.join(names)} as a 32-bit float. A value equal to a cut "
        "may have been rounded into the next bin."
    ]
