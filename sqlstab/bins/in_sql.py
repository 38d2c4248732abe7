"""Steps by which a statement finds the bins itself, by the rules of a live run.

Each numeric column gets a fixed number of slots, ended by cuts that are known only as the
statement runs. Plain quantiles come from the engine's own aggregate where it has a good one. Other
rules count the base's distinct values in order. Either way the cuts end up on one row, which the
counting reads, and in a list, from which the labels are made.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from sqlglot import exp

from sqlstab.bins.binned import BinnedColumn, FoundFences, FoundSlots
from sqlstab.bins.fences import LARGEST_QUANTILE
from sqlstab.bins.identifiers import is_numbered_key, text_identifiers
from sqlstab.dialects import nodes as sql
from sqlstab.dialects.base import Dialect
from sqlstab.dialects.nodes import Node
from sqlstab.model.bins import RangeBins
from sqlstab.options.groups.binning import Binning
from sqlstab.queries.grouping import group_values, number_by_column
from sqlstab.queries.rows import batches, names
from sqlstab.queries.templates import Step, constants, explained, fill, select, steps
from sqlstab.queries.values import DOUBLE

BASE_ROWS = "base_rows"
_CUTS_PURPOSE = "Names each cut, and says whether its own value lies below it."
_END_HEADS = ("column_no", "bin_no", "high", "inclusive")
# Less than any rank's share of the rows, and more than an engine's rounding of fraction * size.
_UNDER_ONE_RANK = 1e-14


class WantedBins(NamedTuple):
    """A column of the base, with only its fixed bins so far."""

    column: BinnedColumn
    rules: Binning
    may_be_identifier: bool


@dataclass
class FoundBins:
    steps: list[Step] = field(default_factory=list)
    slots: dict[int, FoundSlots] = field(default_factory=dict)
    """By column number."""
    labels: list[Node] = field(default_factory=list)
    """Queries for bin_kind, column_no, bin_no and bin."""
    categories: list[Node] = field(default_factory=list)
    """Queries for column_no, category and bin_no."""
    merged_slots: list[Node] = field(default_factory=list)
    """Queries for column_no, slot and bin_no."""
    identifiers: list[Node] = field(default_factory=list)
    """Queries for the column_no of columns that must be left out."""
    fences: dict[int, FoundFences] = field(default_factory=dict)
    """By column number."""


def found_bins(wanted: Sequence[WantedBins], min_count: int, unlisted: Sequence[Node]) -> FoundBins:
    """`min_count` is --min-count, or 1. `unlisted` fills out each row of labels."""
    found = FoundBins()
    if ranges := [entry for entry in wanted if entry.column.bins.kind == "numeric"]:
        _find_ranges(found, ranges, min_count, unlisted)
    if categories := [entry for entry in wanted if entry.column.bins.kind == "categorical"]:
        _find_categories(found, categories, min_count, unlisted)
    return found


def add_fences(found: FoundBins, column: BinnedColumn, min_count: int | None) -> None:
    """Adds the steps that find the fences of a column's watched cells."""
    dialect, prefix = column.value.dialect, f"{column.long_alias}_"
    if f"{prefix}values" not in dict(found.steps):
        found.steps += _running_counts(column, prefix)
    limits = [dialect.double(sign * LARGEST_QUANTILE) for sign in (1, -1)]
    held = sql.call("LEAST", dialect.as_double(sql.name("val")), limits[0])
    fences = fill(
        "bins/fences",
        prefix,
        running=sql.table(f"{prefix}values"),
        as_double=sql.call("GREATEST", held, limits[1]),
        beyond=sql.number(min_count or 0),
    )
    row = _CutRow(f"{prefix}fences", dialect)
    low, high = (
        row.read(sql.name(f"{end}_fence"), f"c{column.number}_{end}_fence")
        for end in ("low", "high")
    )
    found.steps += [*steps(fences, row.source), *row.steps("Names the fences after their column.")]
    found.fences[column.number] = FoundFences(low, high, row.joined_step)


def _running_counts(column: BinnedColumn, prefix: str) -> list[Step]:
    assert isinstance(column.bins, RangeBins)
    running = fill(
        "bins/running_counts",
        prefix,
        usable=column.value.usable(column.bins.special).node,
        is_present=sql.is_not_null(sql.name("val")),
    )
    return steps(running, f"{prefix}values")


def _find_ranges(
    found: FoundBins, wanted: Sequence[WantedBins], min_count: int, unlisted: Sequence[Node]
) -> None:
    dialect = wanted[0].column.value.dialect
    numbers = [[sql.number(k)] for k in range(1, max(entry.rules.bins for entry in wanted) + 1)]
    found.steps.append(
        ("steps", explained(constants(["k"], numbers, dialect), "Numbers the cuts."))
    )
    direct = [entry for entry in wanted if _is_direct(entry.rules, dialect)]
    ends = [
        _by_running_counts(found, e, min_count) for e in wanted if not _is_direct(e.rules, dialect)
    ]
    for place, batch in enumerate(batches(direct, dialect.percentile_columns), 1):
        ends.append(_by_percentiles(found, batch, f"quantiles_{place}"))
    tops = [
        [*map(sql.number, (n, slots.count + 1)), sql.string("inf"), sql.number(0)]
        for n, slots in found.slots.items()
    ]
    listed = sql.union_all([*ends, constants(_END_HEADS, tops, dialect)])
    found.steps.append(("upper_ends", explained(listed, "Lists the upper end of every range.")))
    found.steps += steps(fill("bins/range_labels", unlisted=unlisted), "range_labels")
    found.labels.append(select([], "range_labels"))
    for column in (entry.column for entry in wanted if entry.may_be_identifier):
        key = select([sql.named(sql.number(column.number), "column_no")], BASE_ROWS)
        is_key = sql.equal(is_numbered_key(column.value), sql.number(1))
        key.set("having", exp.Having(this=is_key))
        found.identifiers.append(key)


def _is_direct(rules: Binning, dialect: Dialect) -> bool:
    return dialect.has_percentile_arrays and rules.binning == "quantile" and not rules.min_bin_rows


def _by_percentiles(found: FoundBins, wanted: Sequence[WantedBins], step: str) -> Node:
    """Takes each cut and then the maximum as one array. Returns the upper ends."""
    dialect, k = wanted[0].column.value.dialect, sql.name("k")
    arrays, high, inclusive, repeats = [], [], [], []
    cuts_step, row = f"{step}_cuts", _CutRow(step, dialect)
    for column, rules, _ in wanted:
        array, number = f"{column.long_alias}_cuts", sql.number(column.number)
        fractions = [f"{part / rules.bins - _UNDER_ONE_RANK:.16f}" for part in range(1, rules.bins)]
        (cuts,) = dialect.percentiles(column.value.usable(rules.special).node, [*fractions, "1"])
        arrays.append(sql.named(cuts, array))
        cut = replace(column.value, node=sql.element(array, k))
        high.append((number, cut.number_text()))
        inclusive.append((number, _is_inclusive(_around(array, k), rules)))
        repeats.append((number, _is_same(*_around(array, k)[:2])))
        tests = []
        for place in range(1, rules.bins + 1):
            around, head = _around(array, sql.number(place)), f"c{column.number}_cut_{place}"
            is_inclusive = row.read(_is_inclusive(around, rules), f"{head}_inclusive")
            tests.append((row.read(around[1], head), is_inclusive))
        found.slots[column.number] = FoundSlots(rules.bins, tests, row.joined_step)
    column_no = sql.name("column_no")
    slots = fill(
        "bins/quantile_slots",
        f"{step}_",
        quantiles=sql.table(step),
        columns=[sql.row(map(sql.number, (c.number, rules.bins))) for c, rules, _ in wanted],
        high=sql.case(high, on=column_no),
        inclusive=_flag(sql.case(inclusive, on=column_no)),
        repeats=_flag(sql.case(repeats, on=column_no)),
    )
    purpose = "Finds the exact quantiles of each column, and then its maximum."
    found.steps += [(step, explained(select(arrays, BASE_ROWS), purpose)), *row.steps()]
    found.steps += steps(slots, cuts_step)
    found.merged_slots.append(select(names(["column_no", "slot", "bin_no"]), cuts_step))
    return select(names(_END_HEADS), cuts_step, sql.equal(sql.name("ends_bin"), sql.number(1)))


def _around(array: str, slot: Node) -> list[Node]:
    before, after = (sql.binary(step, slot, sql.number(1)) for step in (exp.Sub, exp.Add))
    return [sql.element(array, place) for place in (before, slot, after)]


def _is_same(one: Node, other: Node) -> Node:
    return sql.call("COALESCE", sql.equal(one, other), exp.false())


def _is_inclusive(cuts: Sequence[Node], rules: Binning) -> Node:
    """Of equal cuts, the first ends the bin below the value, and the second the value's own."""
    before, cut, after = cuts
    tests = [_is_same(before, cut)]
    if rules.closed == "right":
        tests.append(exp.Not(this=_is_same(cut, after)))
    return sql.any_of(tests)


def _flag(condition: Node) -> Node:
    return sql.case([(condition, sql.number(1))], sql.number(0))


@dataclass
class _CutRow:
    """Lets the counting use figures that are worked out from the one-row step `source`."""

    source: str
    dialect: Dialect
    _outputs: list[Node] = field(default_factory=list)

    @property
    def joined_step(self) -> str | None:
        return None if self.dialect.reads_cuts_by_subquery else f"{self.source}_tests"

    def read(self, output: Node, alias: str) -> Node:
        if not self.joined_step:
            return exp.Subquery(this=select([output], self.source))
        self._outputs.append(sql.named(output, alias))
        return sql.name(alias)

    def steps(self, purpose: str = _CUTS_PURPOSE) -> list[Step]:
        """Without this step, the figures would be worked out again beside every row."""
        query = explained(select(self._outputs, self.source), purpose)
        return [(self.joined_step, query)] if self.joined_step else []


def _by_running_counts(found: FoundBins, wanted: WantedBins, min_count: int) -> Node:
    """Returns the upper ends."""
    column, rules, _ = wanted
    value, dialect, prefix = column.value, column.value.dialect, f"{column.long_alias}_"
    edges = fill(
        "bins/edges",
        cuts=sql.table(f"{prefix}cuts"),
        inclusive=sql.number(int(rules.closed == "right")),
    )
    # Only the quantile rule can end more bins than it has cuts: the maximum alone adds one.
    may_stand_alone = rules.binning == "quantile"
    most = rules.bins - 1 + may_stand_alone
    row_step = f"{prefix}row"
    tests: list[tuple[Node, Node | bool]] = []
    heads = [f"c{column.number}_cut_{place}" for place in range(1, most + 1)]
    outputs = [sql.named(_cut_of_bin(place), head) for place, head in enumerate(heads, 1)]
    cuts, row = [exp.Null(), *names(heads), exp.Null()], _CutRow(row_step, dialect)
    for place, head in enumerate(heads, 1):
        is_inclusive: Node | bool = rules.closed == "right"
        if may_stand_alone:
            around = cuts[place - 1 : place + 2]
            is_inclusive = row.read(_is_inclusive(around, rules), f"{head}_inclusive")
        tests.append((row.read(cuts[place], head), is_inclusive))
    found.steps += [
        *_running_counts(column, prefix),
        *steps(_cuts(prefix, rules, min_count, dialect), f"{prefix}cuts"),
        (f"{prefix}edges", edges),
        (row_step, explained(select(outputs, f"{prefix}edges"), "Puts the cuts on one row.")),
        *row.steps(),
    ]
    found.slots[column.number] = FoundSlots(most, tests, row.joined_step, True)
    is_data_value = rules.binning in ("quantile", "rank")
    cut_value = replace(value.called("cut"), type=value.type if is_data_value else DOUBLE)
    ends = [sql.number(column.number), sql.name("bin_no"), cut_value.number_text()]
    named = [sql.named(node, head) for node, head in zip(ends, _END_HEADS, strict=False)]
    return select([*named, sql.name("inclusive")], f"{prefix}edges")


def _cuts(prefix: str, rules: Binning, min_count: int, dialect: Dialect) -> Node:
    parts = _parts(rules, dialect)
    if min_count > 1:
        is_sparse = sql.binary(exp.LT, sql.name("n"), sql.number(2 * min_count))
        parts = sql.case([(is_sparse, sql.number(1))], parts)
    position = sql.binary(
        exp.Mul, sql.paren(sql.binary(exp.Sub, sql.name("n"), sql.number(1))), sql.name("k")
    )
    span = sql.paren(sql.binary(exp.Sub, sql.name("high"), sql.name("low")))
    return fill(
        f"bins/cuts_{rules.binning}",
        prefix,
        running=sql.table(f"{prefix}values"),
        parts=parts,
        as_double=dialect.as_double(sql.name("val")),
        weight=dialect.divide(dialect.as_double(sql.call("MOD", position, parts)), parts),
        step=sql.paren(dialect.divide(span, parts)),
    )


def _find_categories(
    found: FoundBins, wanted: Sequence[WantedBins], min_count: int, unlisted: Sequence[Node]
) -> None:
    dialect, category = wanted[0].column.value.dialect, sql.name("category")
    counted = []
    for place, batch in enumerate(batches(wanted, dialect.batch_columns), 1):
        values = {entry.column.number: entry.column.value for entry in batch}
        grouped, outputs = group_values(BASE_ROWS, values, total=False)
        found.steps.append((f"values_{place}", grouped))
        value = sql.coalesce(names(dict.fromkeys(outputs.values())), exp.Null())
        heads = [sql.name("column_no"), sql.named(value, "category"), sql.name("row_count")]
        counted.append(select(heads, f"values_{place}", sql.is_not_null(value)))
    most = {entry.column.number: entry.rules.max_categories for entry in wanted}
    numbers = [sql.number(e.column.number) for e in wanted if e.column.source.type.is_number]
    by_size = sql.case([(sql.one_of(sql.name("column_no"), numbers), dialect.as_double(category))])
    in_order = [by_size, category] if numbers else [category]
    kept = fill(
        "bins/category_labels",
        in_order=in_order,
        by_frequency=dialect.by_frequency(sql.name("row_count"), in_order),
        most=number_by_column(most),
        min_count=sql.number(min_count),
    )
    found.steps.append(("frequencies", explained(sql.union_all(counted), "Lists those counts.")))
    found.steps += steps(kept, "kept_categories")
    found.slots |= {number: FoundSlots(count) for number, count in most.items()}
    found.categories.append(select([], "kept_categories"))
    label = [*names(["column_no", "bin_no"]), sql.named(category, "bin")]
    kind = sql.named(sql.string("category"), "bin_kind")
    found.labels.append(select([kind, *label, *unlisted], "kept_categories"))
    if suspects := {e.column.number: e.rules.max_categories for e in wanted if e.may_be_identifier}:
        found.identifiers.append(text_identifiers("frequencies", suspects, exp.true()))
    if min_count > 1:
        found.identifiers.append(fill("bins/all_rare", min_count=sql.number(min_count)))


def _parts(rules: Binning, dialect: Dialect) -> Node:
    if rules.min_bin_rows is None:
        return sql.number(rules.bins)
    size, rows = sql.name("n"), sql.number(rules.min_bin_rows)
    # Engines round a division in different ways, but not one that comes out even.
    even = sql.paren(sql.binary(exp.Sub, size, sql.call("MOD", size, rows)))
    most = sql.call("LEAST", sql.number(rules.bins), dialect.divide(even, rows))
    return sql.cast(sql.call("GREATEST", sql.number(2), most), "INTEGER")


def _cut_of_bin(place: int) -> Node:
    is_it = sql.equal(sql.name("bin_no"), sql.number(place))
    return sql.call("MAX", sql.case([(is_it, sql.name("cut"))]))
