"""Checks a run's options against a saved baseline, and cuts the baseline to fit the run."""

import os
from dataclasses import asdict, fields, replace
from typing import Any

from sqlstab.baselines.contents import BaselineContents
from sqlstab.baselines.file import identity, load
from sqlstab.baselines.reducing import (
    all_rare_columns,
    all_rare_reason,
    by_segments,
    without_small_counts,
)
from sqlstab.errors import InputError
from sqlstab.model.columns import Column, NameIndex
from sqlstab.model.messages import Message
from sqlstab.model.results import Skipped
from sqlstab.options.catalog import OPTIONS
from sqlstab.options.groups.binning import Binning, Disclosure
from sqlstab.options.groups.periods import Against, Segments
from sqlstab.options.settings import Settings, plain
from sqlstab.sources.files.paths import kind_of
from sqlstab.sources.keys import group_side
from sqlstab.sources.selection import ChosenColumns, all_names, choose, nothing_to_compare
from sqlstab.sources.workspace import FRAME_SUFFIX, Source, is_file


def as_baseline(base: Any) -> BaselineContents | None:
    """The baseline that `base` is or names; None for any other source."""
    if isinstance(base, os.PathLike) or (isinstance(base, str) and is_file(base)):
        path = os.path.expanduser(base)
        return load(path) if kind_of(path) == "baseline" else None
    return base if isinstance(base, BaselineContents) else None


def named_sources(
    base: Any, target: Any, settings: Settings
) -> tuple[Any, BaselineContents | None, Any]:
    """The base, the baseline if it is one, and the target: by default, the base's own source."""
    base = settings.sources.get("base") if base is None else base
    target = settings.sources.get("target") if target is None else target
    if base is None:
        raise InputError("No base was given. Name a table, a SELECT, a file or a baseline.")
    if isinstance(base, str) and base.lower().endswith(".toml") and is_file(base):
        raise InputError(f"{base} is a config file. Write --config before it.")
    baseline = as_baseline(base)
    if baseline is None:
        return base, None, base if target is None else target
    where = settings.given.get("base_where")
    if where and where != baseline.source.where:
        raise InputError(
            "--base-where cannot filter a saved baseline. Remove it, or make a new one."
        )
    if target is None and baseline.source.source.endswith(FRAME_SUFFIX):
        raise InputError("The baseline was made from a data frame. Name the target.")
    return base, baseline, baseline.source.source if target is None else target


def without_rare_columns(saved: BaselineContents, settings: Settings) -> BaselineContents:
    """Skips the columns that the baseline would have skipped under this run's --min-count."""
    min_count = max(settings.get(Disclosure).min_count or 0, saved.min_count or 0)
    rare = all_rare_columns(saved, min_count)
    skipped = [Skipped(name, all_rare_reason(min_count)) for name in rare]
    columns = tuple(column for column in saved.columns if column.name not in rare)
    if not columns:
        raise nothing_to_compare(skipped)
    return replace(saved, columns=columns, skipped=(*saved.skipped, *skipped))


def fitted_to_run(saved: BaselineContents, settings: Settings) -> tuple[BaselineContents, str]:
    """The baseline as this run's segments and --min-count need it, and the id of its bins."""
    min_count = settings.get(Disclosure).min_count
    by = () if settings.get(Against).against == "whole" else settings.get(Segments).by
    # Segments are added up first, so that no more is withheld than a live run would withhold.
    fitted = without_small_counts(by_segments(saved, by), min_count)
    return fitted, identity(without_small_counts(saved, min_count))


def choose_from_baseline(
    baseline: BaselineContents, side: Source, settings: Settings
) -> ChosenColumns:
    target, keys = side.columns, group_side(side, settings.get(Segments).by, settings)
    base = {column.name: Column(column.name, column.type) for column in baseline.columns}
    kinds = {column.name: column.bins.kind for column in baseline.columns}
    names = all_names(base, target)
    known = NameIndex(names)
    names += [entry.column for entry in baseline.skipped if not known.twin(entry.column)]
    index = NameIndex(names, side.rows.dialect.fold)
    # A key that the baseline also binned was asked for by name when it was made.
    stored_keys = {*baseline.by, *(column.name for column in baseline.roles.values())}
    always = [c.name for c in baseline.columns if c.bins.layout or c.name in stored_keys]
    choice = choose(
        base, target, index, settings, keys, kinds, always, _too_rare(baseline, settings)
    )
    _refuse_contradictions(baseline, choice)
    # The baseline knows better why it lacks a column.
    reasons = {
        name: entry.reason for entry in baseline.skipped for name in index.twin(entry.column)
    }
    is_segment = Message("segment_column", "a segment of the baseline")
    reasons |= {name: is_segment for by in baseline.by for name in index.twin(by)}
    skipped = [Skipped(s.column, reasons.get(s.column, s.reason)) for s in choice.skipped]
    return replace(choice, skipped=skipped)


def _too_rare(baseline: BaselineContents, settings: Settings) -> list[str]:
    """The columns that --min-count has taken out of the baseline, when it was made or since."""
    limits = (baseline.min_count, settings.get(Disclosure).min_count)
    reasons = [all_rare_reason(limit) for limit in limits if limit]
    return [entry.column for entry in baseline.skipped if entry.reason in reasons]


def _refuse_contradictions(baseline: BaselineContents, choice: ChosenColumns) -> None:
    usual = asdict(baseline.rules)
    rules = {column.name: asdict(column.rules) for column in baseline.columns}
    for option in (field.name for field in fields(Binning)):
        given = choice.settings.given.get(option, usual[option])
        for pair in choice.pairs:
            stored = rules[pair.name][option]
            # The baseline's usual rule, given again, does not contradict a column's exception.
            for_all_columns = stored if given == usual[option] else given
            asked = choice.settings.per_column.get(pair.name, {}).get(option, for_all_columns)
            if asked != stored:
                raise InputError(
                    f"{OPTIONS[option].flag} contradicts the baseline, which binned '{pair.name}' "
                    f"with {option} = {plain(stored)}. Remove the option, or make a new baseline."
                )


def with_rules_of(baseline: BaselineContents, settings: Settings) -> Settings:
    """The settings with the binning that was really used, which a saved baseline dictates."""
    usual = asdict(baseline.rules)
    per_column = dict(settings.per_column)
    for column in baseline.columns:
        rules = asdict(column.rules)
        exceptions = {name: rule for name, rule in rules.items() if rule != usual[name]}
        per_column[column.name] = per_column.get(column.name, {}) | exceptions
    usual["min_count"] = baseline.min_count
    if baseline.outcome_codes.is_given:
        usual |= baseline.outcome_codes._asdict()
    return Settings(settings.given | usual, per_column)
