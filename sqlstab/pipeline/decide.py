"""Decides from counts that were made elsewhere."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

from sqlstab.ceilings import MAX_CELLS
from sqlstab.dialects import nodes as sql
from sqlstab.errors import InputError
from sqlstab.files.local import open_sheet
from sqlstab.files.paths import expand, kind_of
from sqlstab.model.columns import NameIndex
from sqlstab.model.counts import CountTable
from sqlstab.model.periods import next_period, period_start
from sqlstab.model.report import Report
from sqlstab.model.results import Origin, Result
from sqlstab.options.catalog import LIBRARY_OPTIONS, RECORDED_OPTIONS
from sqlstab.options.groups import Against, CountFilter, FileFormat, Monitor
from sqlstab.options.settings import Settings
from sqlstab.pipeline.selection import selected_names
from sqlstab.pipeline.sources import Workspace, is_file
from sqlstab.stats.series import decide_table
from sqlstab.stored.count_rows import REQUIRED, Row, header_names, one_series
from sqlstab.stored.count_table import read_count_table

_ROLE = "count table"


def run_decide(source: Any, settings: Settings) -> Report:
    settings.decision()
    rows, origin, statements = _fetch(source, settings)
    if len(rows) > MAX_CELLS:
        raise InputError(
            f"The count table has over {MAX_CELLS:,} rows. Choose a --monitor, or SELECT a part."
        )
    series = one_series(rows, settings.get(Monitor).monitor, settings.get(CountFilter).baseline_id)
    table = read_count_table(series, settings.get(FileFormat))
    index = NameIndex(counts.column for counts in table.columns)
    settings = _on_whole_periods(settings.resolved(index), table)
    table = _narrowed(table, set(selected_names(index, settings)), settings)

    sizes = {c.segment: sum(entry.base for entry in c.bins) for c in table.columns}
    has_base = any(entry.base for counts in table.columns for entry in counts.bins)
    if table.columns and not has_base and settings.get(Against).against == "base":
        raise InputError("The base is empty: every base_count is 0. Check the base's filter.")
    base = f"baseline {table.baseline_id}" if table.baseline_id else origin.source
    report = decide_table(table, settings, Origin(base, rows=sum(sizes.values())), origin)
    recorded = [name for name in RECORDED_OPTIONS if name in LIBRARY_OPTIONS["decide"]]
    return replace(
        report,
        settings={**settings.record(recorded), "by": list(table.by), "every": table.every},
        notes=(*_uneven_columns(table), *report.notes),
        sql=statements,
    )


def run_from_counts(base: Any, target: Any, settings: Settings) -> Result:
    # Two value_counts() list their bins in different orders, and must be paired by name.
    if all(hasattr(s, "iloc") for s in (base, target)) and list(base.index) != list(target.index):
        base, target = base.to_dict(), target.to_dict()
    if isinstance(base, Mapping) and isinstance(target, Mapping):
        bins = [
            {
                "bin": "(missing)" if key is None else key,
                "bin_kind": "missing" if key is None else "category",
            }
            | {"base_count": base.get(key, 0), "target_count": target.get(key, 0)}
            for key in {**base, **target}
        ]
    else:
        bins = [
            {"bin": place, "bin_kind": "range", "base_count": pair[0], "target_count": pair[1]}
            for place, pair in enumerate(_paired(base, target), 1)
        ]
    report = run_decide([{"column_name": "counts", **entry} for entry in bins], settings)
    return replace(report.results[0], notes=(*report.results[0].notes, *report.notes))


def _paired(base: Any, target: Any) -> list[tuple[Any, Any]]:
    sides = (base, target)
    if not all(isinstance(s, Iterable) and not isinstance(s, str | Mapping) for s in sides):
        raise InputError("from_counts takes two lists of counts, or two dicts of them by category.")
    base, target = list(base), list(target)
    if len(base) != len(target) or not base:
        raise InputError(
            f"The base has {len(base)} bins and the target {len(target)}. Give a count for each "
            "bin on both sides, with 0 for an empty one."
        )
    return list(zip(base, target, strict=True))


def _fetch(source: Any, settings: Settings) -> tuple[list[Row], Origin, tuple[str, ...]]:
    if isinstance(source, list | tuple):
        return _rows_of_dicts(source), Origin("<list of counts>"), ()
    if isinstance(source, os.PathLike) or (isinstance(source, str) and is_file(source)):
        paths = expand(os.fspath(source))
        if kind_of(paths[0]) in ("text", "excel"):
            options = settings.get(FileFormat)
            rows = [row for path in paths for row in _rows_of_sheet(path, options)]
            return rows, Origin(os.fspath(source)), ()
    with Workspace(settings) as workspace:
        (side,) = workspace.open({_ROLE: source})
        # Checked before any row is fetched, in case this is a table of customers.
        names = header_names(side.columns, side.origin.source)
        found: Sequence[Sequence[Any]] = []
        if (monitor := settings.get(Monitor).monitor) and "monitor" in names:
            column = side.rows.value([*side.columns.values()][names.index("monitor")])
            own = side.rows.narrowed(sql.equal(column.node, sql.string(monitor)))
            found = side.engine.execute(own.first(MAX_CELLS + 1)).rows
        found = found or side.engine.execute(side.rows.first(MAX_CELLS + 1)).rows
    rows = [Row(f"row {n}", dict(zip(names, row, strict=True))) for n, row in enumerate(found, 1)]
    return rows, side.origin, tuple(workspace.run.statements)


def _rows_of_dicts(entries: Sequence[Any]) -> list[Row]:
    if not all(isinstance(entry, Mapping) for entry in entries):
        raise InputError(f"A list of counts must hold dicts with the keys {', '.join(REQUIRED)}.")
    return [
        Row(f"row {n}", dict(zip(header_names(map(str, e), f"Row {n}"), e.values(), strict=True)))
        for n, e in enumerate(entries, 1)
    ]


def _rows_of_sheet(path: str, options: FileFormat) -> list[Row]:
    sheet = open_sheet(path, options)
    names = header_names(sheet.header, path)
    # In an export, spaces around a label are part of it; in a typed table they are padding.
    is_export = "format_version" in names and not any(
        cells[0] != cells[0].strip() or cells[names.index("base_count")].endswith(" ")
        for _, cells in sheet.records()
    )
    if is_export:
        sheet = open_sheet(path, options, keep_spaces=True)
    rows: list[Row] = []
    for line, cells in sheet.records():
        if any(cell.strip() for cell in cells) and len(rows) <= MAX_CELLS:
            values = cells if is_export else [cell.strip() for cell in cells]
            place = f"row {len(rows) + 1}, line {line} of {path}"
            rows.append(Row(place, dict(zip(names, values, strict=True))))
    return rows


def _on_whole_periods(settings: Settings, table: CountTable) -> Settings:
    """Counts cannot be split, so --since and --until take in the periods they fall in."""
    span, whole = settings.span(), {}
    if not table.periodic and (span.since or span.until or settings.get(Against).against != "base"):
        raise InputError("The count table has no periods. Remove --since, --until and --against.")
    if table.every and span.since:
        whole["since"] = period_start(span.since, table.every)
    if table.every and span.until:
        whole["until"] = next_period(
            period_start(span.until, table.every), table.every
        ) - timedelta(1)
    return replace(settings, given=settings.given | whole)


def _narrowed(table: CountTable, names: set[str], settings: Settings) -> CountTable:
    span, kept = settings.span(), []
    for counts in table.columns:
        day = counts.period
        if counts.column in names and (
            not day or (span.since or day) <= day <= (span.until or day)
        ):
            missing = (settings.given | settings.per_column.get(counts.column, {})).get("missing")
            kept.append(replace(counts, drop_missing=missing == "drop") if missing else counts)
    return replace(table, columns=tuple(kept))


def _uneven_columns(table: CountTable) -> list[str]:
    groups = {(counts.period, counts.segment) for counts in table.columns}
    absent = len(groups) * len({counts.column for counts in table.columns}) - len(table.columns)
    if not absent:
        return []
    return ["Some columns are not in every period and segment. Check that the table is whole."]
