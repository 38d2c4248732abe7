"""Attaches periods, segments and date ranges to a side, and refuses runaway groupings."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from sqlstab.ceilings import MAX_GROUPS, MAX_SEGMENT_COLUMNS, MAX_SEGMENTS
from sqlstab.errors import InputError
from sqlstab.model.columns import Column, Family, NameIndex
from sqlstab.options.groups import Against, Periods, Segments
from sqlstab.options.settings import Settings
from sqlstab.pipeline.selection import Choice, all_names, choose
from sqlstab.pipeline.sources import Side, Source
from sqlstab.queries.counting import group_count_statement
from sqlstab.queries.rows import Rows
from sqlstab.queries.time import Clock
from sqlstab.stats.series import too_many_groups

_NEED_TIME = ("every", "since", "until")


def check_time_options(settings: Settings) -> None:
    flags = [name for name in _NEED_TIME if name in settings.given]
    flags += ["against previous"] * (settings.get(Against).against == "previous")
    if flags and not settings.get(Periods).time:
        raise InputError(f"--{flags[0]} needs --time, the target's date column.")


def group_side(side: Source, by: Sequence[str], settings: Settings) -> list[Column]:
    """Give a side its segments and, if it is the target, its periods. Returns those columns."""
    keys = [side.usable_column(name) for name in by]
    side.rows = _with_segments(side.rows, keys)
    if side.role == "target" and (time := settings.get(Periods).time):
        keys.append(side.usable_column(time))
        side.rows = _with_periods(side.rows, keys[-1], settings)
    return keys


def choose_live(base: Source, target: Source, settings: Settings) -> Choice:
    by = settings.get(Segments).by
    keys = [*group_side(base, by, settings), *group_side(target, by, settings)]
    index = NameIndex(all_names(base.columns, target.columns), base.rows.dialect.fold)
    return choose(base.columns, target.columns, index, settings, keys)


def _with_periods(rows: Rows, column: Column, settings: Settings) -> Rows:
    if column.type.family in (Family.OTHER, Family.BOOLEAN, Family.EMPTY):
        raise InputError(
            f"--time {column.name} holds no dates. Name a date, a timestamp, or a key such as "
            "2025-03 or 20250331."
        )
    periods, span = settings.get(Periods), settings.span()
    clock = Clock(rows.value(column), periods.every, periods.timezone)
    rows = replace(rows, clock=clock)
    if not span.since and not span.until:
        return rows
    first = rows.dialect.day(span.since) if span.since else None
    end = rows.dialect.day(span.until + timedelta(1)) if span.until else None
    return rows.narrowed(clock.in_range(first, end, keep_undated=True))


def _with_segments(rows: Rows, columns: Sequence[Column]) -> Rows:
    if len(columns) > MAX_SEGMENT_COLUMNS:
        raise InputError(f"--by takes at most {MAX_SEGMENT_COLUMNS} columns. Name fewer.")
    if len({column.name for column in columns}) < len(columns):
        raise InputError("--by names a column twice. Remove one.")
    for column in columns:
        if column.type.family is Family.OTHER:
            raise InputError(f"--by {column.name} is {column.type.name}. Name another column.")
    return replace(rows, segment_columns=tuple(columns))


def check_group_count(side: Side) -> None:
    """Ask how many segments there are before any is fetched."""
    if not side.rows.segment_columns:
        return
    ((segments, groups),) = side.engine.execute(group_count_statement(side.rows)).rows
    if segments > MAX_SEGMENTS:
        names = ",".join(column.name for column in side.rows.segment_columns)
        raise InputError(
            f"--by {names} makes {segments:,} segments in the {side.role}; the limit is "
            f"{MAX_SEGMENTS:,}. Segment by a column with few values, such as a channel."
        )
    if (groups or 0) > MAX_GROUPS:
        raise too_many_groups()
