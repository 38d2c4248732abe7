"""Runs a CountPlan, a statement for each scan, and checks that the counts add up."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any

from sqlglot import exp

from sqlstab.bins.binned import BinnedColumn
from sqlstab.ceilings import MAX_CELLS, MAX_GROUPS
from sqlstab.counts.plan import CountPlan
from sqlstab.counts.statement import counting_steps, source_step
from sqlstab.dialects import nodes as sql
from sqlstab.engines.batches import Query, Rows, ask_each
from sqlstab.errors import InputError
from sqlstab.model.counts import NEW_VALUES_NAMED, Segment, too_many_groups
from sqlstab.model.numbers import Number, to_number
from sqlstab.model.sums import BIN_SUMS, CONTRIBUTION_SUMS, GROUP_SUMS, WATCHED_CELLS, Sums
from sqlstab.queries.grouping import TOTAL
from sqlstab.queries.rows import SOURCE
from sqlstab.queries.templates import after, render
from sqlstab.sources.checks import check_same
from sqlstab.sources.workspace import ConnectedSource

GroupKey = tuple[date | None, Segment]


@dataclass
class GroupCounts:
    """One period and segment. The dicts are keyed by column number."""

    rows: int = 0
    sums: Sums = field(default_factory=dict)
    counts: dict[int, list[int]] = field(default_factory=dict)
    bin_sums: dict[int, list[Sums]] = field(default_factory=dict)
    new_values: dict[int, tuple[str, ...]] = field(default_factory=dict)
    column_sums: dict[int, dict[str, Number]] = field(default_factory=dict)
    """Only those that have rows. `column_sums` fills in the rest."""
    unweighted: dict[int, list[int]] = field(default_factory=dict)


def column_sums(plan: CountPlan, column: BinnedColumn, group: GroupCounts) -> Sums:
    asked = [*WATCHED_CELLS] if column.fences else []
    if plan.rows.contribution_of(column.name):
        asked += CONTRIBUTION_SUMS
    return dict.fromkeys(asked, to_number(0)) | group.column_sums.get(column.number, {})


def count_bins(side: ConnectedSource, plan: CountPlan) -> dict[GroupKey, GroupCounts]:
    bins_in_all = sum(len(column.bins) for column in plan.columns)

    def query_for(scan: CountPlan) -> Query[dict[GroupKey, GroupCounts]]:
        return Query(count_statement(scan), partial(_checked_groups, side, scan, bins_in_all))

    scanned = ask_each(side.engine, f"Counting the {side.role}", plan.scans(), query_for)
    merged = scanned[0] if scanned else {}
    for groups in scanned[1:]:
        for key in {*merged, *groups}:
            check_same(side, *(found.get(key, GroupCounts()).rows for found in (merged, groups)))
            merged[key].counts.update(groups[key].counts)
            merged[key].bin_sums.update(groups[key].bin_sums)
            merged[key].new_values.update(groups[key].new_values)
            merged[key].column_sums.update(groups[key].column_sums)
            merged[key].unweighted.update(groups[key].unweighted)
    return merged


def count_statement(plan: CountPlan) -> str:
    *earlier, (_, query) = counting_steps(plan, SOURCE, list(plan.key_values), "")
    query.set("limit", exp.Limit(expression=sql.number(MAX_CELLS + 1)))
    steps = [source_step(plan, SOURCE, plan.key_values), *earlier]
    return render(after(steps, query, plan.rows.reserved), plan.dialect)


def group_key(side: ConnectedSource, keys: Sequence[Any]) -> GroupKey:
    return (keys[0], tuple(keys[1:])) if side.rows.clock else (None, tuple(keys))


def _checked_groups(
    side: ConnectedSource, scan: CountPlan, bins_in_all: int, rows: Rows
) -> dict[GroupKey, GroupCounts]:
    groups = _read(side, scan, rows)
    for group in groups.values():
        for column in scan.columns:
            check_same(side, group.rows, sum(group.counts.get(column.number, ())))
    _check_size(len(groups), len(groups) * bins_in_all)
    return groups


def _check_size(groups: int, cells: int) -> None:
    if groups > MAX_GROUPS:
        raise too_many_groups()
    if cells > MAX_CELLS:
        raise InputError(
            f"The count table would have over {MAX_CELLS:,} rows. Compare fewer --columns, or "
            "use a longer --every or a coarser --by."
        )


def _read(side: ConnectedSource, plan: CountPlan, result: Rows) -> dict[GroupKey, GroupCounts]:
    _check_size(0, len(result))
    headings = {column.number: column.bins.headings() for column in plan.columns}
    width, sum_names = len(plan.key_values), plan.sums.names
    no_sums = {name: to_number(0) for name in sum_names if name in BIN_SUMS}
    groups: dict[GroupKey, GroupCounts] = {}
    for row in result:
        column_no, bin_no, row_count, *cells = row[width:-NEW_VALUES_NAMED]
        key, column_no, place = group_key(side, row[:width]), int(column_no), int(bin_no) - 1
        group = groups.get(key) or groups.setdefault(key, GroupCounts())
        sums = {name: to_number(cell or 0) for name, cell in zip(sum_names, cells, strict=True)}
        if column_no == TOTAL:
            group.rows = int(row_count)
            group.sums = {name: sums[name] for name in GROUP_SUMS if name in sums}
            continue
        if column_no < 0:
            of_column = group.column_sums.setdefault(-column_no, {})
            if place < len(WATCHED_CELLS):
                of_column[WATCHED_CELLS[place]] = to_number(int(row_count))
            else:
                of_column.update({name: sums[name] for name in CONTRIBUTION_SUMS})
            continue
        if column_no not in group.counts:
            group.unweighted[column_no] = [0] * len(headings[column_no])
            group.counts[column_no] = [0] * len(headings[column_no])
            group.bin_sums[column_no] = [no_sums] * len(headings[column_no])
        group.counts[column_no][place] = int(row_count)
        group.bin_sums[column_no][place] = {name: sums[name] for name in no_sums}
        group.unweighted[column_no][place] = int(sums.get("unweighted", 0))
        if headings[column_no][place].kind == "other":
            group.new_values[column_no] = tuple(v for v in row[-NEW_VALUES_NAMED:] if v is not None)
    return groups
