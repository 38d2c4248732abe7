"""The SQL for a CountPlan: steps that end in a row per key, column and bin.

Each scan takes one of two shapes. By condition, it counts the rows up to each cut, and the slots
are the differences. By group, it gives each value a slot with CASE WHEN and groups by that; a
category is grouped by its value, and meets its bin afterwards, when the rows are few.

A column's watched cells and contribution come back under its number with a minus.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from sqlglot import exp

from sqlstab.bins.binned import BinnedColumn
from sqlstab.counts.plan import CountPlan, segment_key
from sqlstab.counts.sums import STATE, contribution_aggregates, contribution_input
from sqlstab.dialects import nodes as sql
from sqlstab.dialects.nodes import Node
from sqlstab.model.bins import OTHER_LABEL, RangeBins
from sqlstab.model.counts import NEW_VALUES_NAMED
from sqlstab.model.sums import CONTRIBUTION_SUMS, WATCHED_CELLS
from sqlstab.queries.grouping import SLOT, TOTAL, by_column, group_values
from sqlstab.queries.rows import names
from sqlstab.queries.templates import Step, constants, explained, fill, select, steps, unshared

# sql_templates/counts/split_cells.sql takes slots apart by the same number.
_SLOTS_PER_CELL = 10_000
_CONTRIBUTION_SLOT = len(WATCHED_CELLS) + 1


def source_step(plan: CountPlan, alias: str, keys: Mapping[str, Node]) -> Step:
    values = {column.alias: column.selected.node for column in plan.columns}
    for number, value in plan.contributions().items():
        values[f"contribution_{number}"] = contribution_input(value)
    return alias, unshared(plan.rows.select({**keys, **values, **plan.sums.inputs}), plan.dialect)


def counting_steps(plan: CountPlan, source: str, keys: Sequence[str], prefix: str) -> list[Step]:
    """They end in `prefix` + counts. Column 0 holds the rows of each period and segment."""
    scans = plan.scans()
    found: list[Step] = []
    ends = []
    for place, scan in enumerate(scans):
        scan_prefix = f"{prefix}{place + 1}_" if len(scans) > 1 else prefix
        shape = _by_condition if scan.is_by_condition(scan.columns[0]) else _by_group
        found += shape(scan, source, keys, scan_prefix, not place)
        padding = _zeros(CONTRIBUTION_SUMS if plan.rows.contributions else ())
        ends.append(select([exp.Star(), *padding], found[-1][0]))
        if scan.contributions():
            found += _contributions(scan, source, keys, scan_prefix)
            ends.append(select([], found[-1][0]))
    if len(ends) > 1 or plan.rows.contributions:
        found.append((f"{prefix}gathered", explained(sql.union_all(ends), "Puts those together.")))
    found += _matched(plan, found[-1][0], keys, prefix)
    is_pooled = bool(plan.small and plan.rows.segment_columns)
    if is_pooled:
        found += _pooled(plan, found[-1][0], keys, prefix)
    if is_pooled or plan.sums.has_state:
        merged = fill(
            "counts/merge_groups",
            keys=names(keys),
            sums=_named(plan.sums.decoded()),
            groups=sql.table(found[-1][0]),
        )
        found.append((f"{prefix}merged", merged))
    return [*found, *steps(_summed(plan, found[-1][0], keys, prefix), f"{prefix}counts")]


def _by_condition(
    plan: CountPlan, source: str, keys: Sequence[str], prefix: str, with_total: bool
) -> list[Step]:
    all_rows, sums = sql.call("COUNT", exp.Star()), plan.sums.aggregates()
    arrays, tallies = {}, {}
    for column in plan.columns:
        alias = f"{column.long_alias}_" if column.long_alias == column.alias else column.long_alias
        arrays[alias] = sql.array(column.running_counts(all_rows))
        tallies[column.number] = sql.name(alias)
        if tests := column.watched_tests():
            arrays[f"watched_{column.number}"] = sql.array(map(plan.dialect.count_where, tests))
            tallies[-column.number] = sql.name(f"watched_{column.number}")
    numbers = [TOTAL, *tallies] if with_total else [*tallies]
    query = fill(
        "counts/by_condition",
        prefix,
        keys=names(keys),
        aggregates=_named(arrays | sums),
        rows=sql.table(source),
        tally=by_column(tallies, sql.array([sql.name("row_count")])),
        column_numbers=sql.call("UNNEST", sql.array(map(sql.number, numbers))),
        slots=sql.call("GENERATE_SUBSCRIPTS", sql.name("tally"), sql.number(1)),
        tallies=sql.call("UNNEST", sql.name("tally")),
        no_category=plan.dialect.exact_text(exp.Null()),
        sums=names(sums),
    )
    found = steps(query, f"{prefix}placed")
    _join_cuts(found[0][1], plan.columns)
    return found


def _by_group(
    plan: CountPlan, source: str, keys: Sequence[str], prefix: str, with_total: bool
) -> list[Step]:
    ranges = {c.alias: _slot_and_cell(c) for c in plan.columns if isinstance(c.bins, RangeBins)}
    found: list[Step] = []
    if ranges:
        others = [*keys, *(c.alias for c in plan.columns if c.alias not in ranges)]
        binned = select([*names([*others, *plan.sums.inputs]), *_named(ranges)], source)
        _join_cuts(binned, plan.columns)
        source = f"{prefix}binned"
        found.append((source, explained(binned, "Gives each number its slot.")))
    values = {
        c.number: replace(c.value, type=SLOT) if c.alias in ranges else c.value
        for c in plan.columns
    }
    keys, sums = _with_state(plan, keys), plan.sums.aggregates()
    grouped, outputs = group_values(source, values, keys, with_total, sums)
    slots, texts = {}, {}
    for column in plan.columns:
        value = values[column.number].called(outputs[column.number])
        slots[column.number] = value.node if column.alias in ranges else column.category_slot(value)
        if column.alias not in ranges:
            text = plan.dialect.exact_text(value.number_text()) if value.type.is_number else None
            texts[outputs[column.number]] = text or value.node
    placed = fill(
        "counts/bin_groups",
        keys=names(keys),
        slot=by_column(slots, sql.number(1)),
        category=sql.coalesce(list(texts.values()), plan.dialect.exact_text(exp.Null())),
        sums=names(sums),
        groups=sql.table(f"{prefix}grouped"),
    )
    found += [(f"{prefix}grouped", grouped), (f"{prefix}placed", placed)]
    if any(column.fences for column in plan.columns):
        split = fill(
            "counts/split_cells",
            keys=names(keys),
            sums=names(sums),
            placed=exp.to_identifier(f"{prefix}placed"),
        )
        found.append((f"{prefix}watched", split))
    return found


def _slot_and_cell(column: BinnedColumn) -> Node:
    cells = [
        (test, sql.number(cell * _SLOTS_PER_CELL))
        for cell, test in enumerate(column.watched_tests(), 1)
    ]
    slot = column.range_slot()
    return sql.binary(exp.Add, slot, sql.case(cells, sql.number(0))) if cells else slot


def _contributions(plan: CountPlan, source: str, keys: Sequence[str], prefix: str) -> list[Step]:
    aggregates = {
        f"{name}_of_{number}": aggregate
        for number in plan.contributions()
        for name, aggregate in contribution_aggregates(sql.name(f"contribution_{number}")).items()
    }
    sums = {
        name: by_column(
            {-number: sql.name(f"{name}_of_{number}") for number in plan.contributions()}
        )
        for name in CONTRIBUTION_SUMS
    }
    query = fill(
        "counts/contributions",
        prefix,
        keys=names(keys),
        aggregates=_named(aggregates),
        rows=sql.table(source),
        state=_zeros(_with_state(plan, [])),
        slot=sql.number(_CONTRIBUTION_SLOT),
        no_category=plan.dialect.exact_text(exp.Null()),
        sums=[*_zeros(plan.sums.aggregates()), *_named(sums)],
        columns=[sql.row([sql.number(-number)]) for number in plan.contributions()],
    )
    return steps(query, f"{prefix}contributed")


def _join_cuts(query: Node, columns: Sequence[BinnedColumn]) -> None:
    wanted = dict.fromkeys(step for column in columns for step in column.joined_steps)
    query.set("joins", [exp.Join(this=sql.table(step), kind="CROSS") for step in wanted])


def _matched(plan: CountPlan, placed: str, keys: Sequence[str], prefix: str) -> list[Step]:
    dialect = plan.dialect
    categories = [
        [
            sql.number(column.number),
            (dialect.listed_text if is_base_spelling else dialect.alternative_text)(text),
            sql.number(number),
        ]
        for column in plan.columns
        if column.number not in plan.spelled_elsewhere
        for text, number, is_base_spelling in column.text_categories()
    ]
    slots = [
        list(map(sql.number, (column.number, slot, number)))
        for column in plan.columns
        for slot, number in enumerate(column.bins.bin_of_slot(), 1)
        if slot != number
    ]
    lookups = {
        "category": (categories, plan.category_bins, "The bin of each known category."),
        "slot": (slots, plan.slot_bins, "The slots whose bin has another number."),
    }
    found, joins, numbers = [], [], []
    category = exp.column("category", "placed")
    for key, (rows, queries, purpose) in lookups.items():
        listed = [constants(["column_no", key, "bin_no"], rows, dialect)] if rows else []
        if listed or queries:
            step = f"{prefix}{key}_bins"
            found.append((step, explained(sql.union_all([*queries, *listed]), purpose)))
            same = [
                sql.equal(exp.column(n, step), exp.column(n, "placed")) for n in ("column_no", key)
            ]
            joins.append(exp.Join(this=sql.table(step), side="LEFT", on=sql.all_of(same)))
            numbers.append(exp.column("bin_no", step))
    is_unknown = sql.is_null(exp.column("bin_no", f"{prefix}category_bins"))
    query = fill(
        "counts/match_bins",
        keys=names(_with_state(plan, keys)),
        bin_no=sql.coalesce([*numbers, exp.column("slot", "placed")], exp.Null()),
        category=sql.case([(is_unknown, category)])
        if categories or plan.category_bins
        else category,
        sums=names(plan.sums.carried),
        placed=exp.to_identifier(placed),
    )
    query.set("joins", joins)
    return [*found, (f"{prefix}matched", query)]


def _pooled(plan: CountPlan, matched: str, keys: Sequence[str], prefix: str) -> list[Step]:
    assert plan.small
    segments = plan.rows.segment_aliases
    is_shown = [sql.binary(exp.GTE, sql.name("segment_rows"), sql.number(plan.small.min_count))]
    if plan.small.shown_segments:
        key = segment_key(names(segments), plan.dialect)
        is_shown.append(sql.one_of(key, plan.small.shown_segments))
    other = plan.dialect.exact_text(sql.string(OTHER_LABEL))
    query = fill(
        "counts/pool_segments",
        prefix,
        groups=names(keys),
        keys=[
            sql.named(sql.case([(sql.any_of(is_shown), sql.name(key))], other), key)
            if key in segments
            else sql.name(key)
            for key in _with_state(plan, keys)
        ],
        sums=names(plan.sums.carried),
        matched=sql.table(matched),
    )
    return steps(query, f"{prefix}pooled")


def _summed(plan: CountPlan, placed: str, keys: Sequence[str], prefix: str) -> Node:
    min_count = plan.small.min_count if plan.small else None
    size, category = sql.name("row_count"), sql.name("category")
    if min_count:
        category = sql.case([(sql.binary(exp.GTE, size, sql.number(min_count)), category)])
    top = plan.dialect.most_frequent(size, category, NEW_VALUES_NAMED)
    return fill(
        "counts/sum_bins_by_aggregate" if top else "counts/sum_bins",
        prefix,
        keys=names(keys),
        sums=_named(plan.sums.totals()),
        category=category,
        new_values=[sql.named(node, f"new_value_{n}") for n, node in enumerate(top, 1)],
        placed=sql.table(placed),
    )


def _with_state(plan: CountPlan, keys: Sequence[str]) -> list[str]:
    return [*keys, STATE] if plan.sums.has_state else [*keys]


def _zeros(aliases: Iterable[str]) -> list[Node]:
    return [sql.named(sql.number(0), alias) for alias in aliases]


def _named(values: Mapping[str, Node]) -> list[Node]:
    return [sql.named(node, alias) for alias, node in values.items()]
