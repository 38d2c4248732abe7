"""Bins rows with CASE WHEN and counts them. Live runs and printed scripts share these steps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from sqlglot import exp

from sqlstab.dialects import nodes as sql
from sqlstab.dialects.base import Dialect
from sqlstab.dialects.nodes import Node
from sqlstab.model.bins import Bins, CategoryBins, RangeBins, category_text
from sqlstab.model.counts import NEW_VALUES_NAMED
from sqlstab.queries.grouping import by_column, group_values
from sqlstab.queries.rows import SOURCE, Rows, names
from sqlstab.queries.templates import Step, fill, select
from sqlstab.queries.values import Value, alias_for


@dataclass(frozen=True)
class BinnedColumn:
    """One side's column, and the bins to count it in."""

    number: int
    name: str
    source: Value
    bins: Bins

    @property
    def alias(self) -> str:
        return alias_for(self.number, self.name)

    @cached_property
    def selected(self) -> Value:
        """What is read from the source."""
        if isinstance(self.bins, RangeBins):
            return self.source.as_number()
        return self.source.as_category(self.bins.holds_numbers)

    @cached_property
    def value(self) -> Value:
        """The same, as later steps refer to it."""
        return self.selected.called(self.alias)

    def grouped_by(self) -> Node:
        """Categories are grouped first and binned after, so their CASE sees few rows."""
        if isinstance(self.bins, RangeBins):
            edges = [self.value.within(edge) for edge in self.bins.edges]
            return range_case(self.value, self.bins, edges)
        return self.value.node

    def bin_of_group(self) -> Node:
        if not isinstance(self.bins, CategoryBins):
            return self.value.node
        branches = [(sql.is_null(self.value.node), sql.number(len(self.bins)))]
        for number, category in enumerate(self.bins.categories, 1):
            if self.value.type.is_number and not isinstance(category, str):
                test = self.value.equals(category)
            else:
                test = sql.equal(self.value.node, self.value.dialect.text(category_text(category)))
            branches.append((test, sql.number(number)))
        return sql.case(branches, sql.number(len(self.bins) - 1))

    def category_of_group(self) -> Node | None:
        if not isinstance(self.bins, CategoryBins):
            return None
        if self.value.type.is_number:
            return self.value.dialect.exact_text(self.value.number_text())
        return self.value.node


def range_case(value: Value, bins: RangeBins, upper_ends: Sequence[Node]) -> Node:
    """The bin number: missing first, then special codes, then the first upper end that holds."""
    top = len(upper_ends) + 1
    branches = [
        (value.is_missing(), top + len(bins.special) + 1),
        *((value.equals(code), top + place) for place, code in enumerate(bins.special, 1)),
        *((test, place) for place, test in enumerate(upper_ends, 1)),
    ]
    return sql.case([(test, sql.number(number)) for test, number in branches], sql.number(top))


def grouping_steps(
    prefix: str,
    source: str,
    keys: Sequence[str],
    columns: Sequence[BinnedColumn],
    dialect: Dialect,
    total: bool = True,
    instead: Mapping[int, Node] | None = None,
) -> list[Step]:
    """Steps that end in a row per key, column, bin and category.

    `instead` replaces the CASE of the columns whose cuts are not constants.
    """
    cases = [_aliased((instead or {}).get(c.number) or c.grouped_by(), c.alias) for c in columns]
    binned = select([*names(keys), *cases], source)
    aliases = {column.number: column.alias for column in columns}
    categories = [node for column in columns if (node := column.category_of_group())]
    placed = fill(
        "bin_groups",
        keys=names(keys),
        bin_no=by_column({c.number: c.bin_of_group() for c in columns}, sql.number(0)),
        category=sql.coalesce(categories, dialect.as_text(exp.Null())),
        groups=sql.table(f"{prefix}grouped"),
    )
    return [
        (f"{prefix}binned", binned),
        (f"{prefix}grouped", group_values(f"{prefix}binned", aliases, keys, total)),
        (f"{prefix}placed", placed),
    ]


def sum_bins(
    prefix: str, placed: str, keys: Sequence[str], dialect: Dialect, most: int | None = None
) -> Node:
    """A row per key, column and bin, with the most frequent categories in it."""
    top = dialect.most_frequent(sql.name("row_count"), sql.name("category"), NEW_VALUES_NAMED)
    return fill(
        "sum_bins_by_aggregate" if top else "sum_bins",
        prefix,
        keys=names(keys),
        new_values=[sql.named(node, f"new_value_{n}") for n, node in enumerate(top, 1)],
        placed=sql.table(placed),
        most=None if most is None else sql.number(most),
    )


def count_statement(rows: Rows, columns: Sequence[BinnedColumn], most: int) -> str:
    keys = rows.keys()
    grouping = grouping_steps("", SOURCE, list(keys), columns, rows.dialect)
    values = keys | {column.alias: column.selected.node for column in columns}
    return rows.statement(
        values, sum_bins("", grouping[-1][0], list(keys), rows.dialect, most), *grouping
    )


def group_count_statement(rows: Rows) -> str:
    """How many groups and segments there are, without fetching them."""
    keys = rows.keys()
    segments = rows.segment_aliases
    return rows.statement(keys, fill("count_groups", keys=names(keys), segments=names(segments)))


def _aliased(node: Node, alias: str) -> Node:
    return node if isinstance(node, exp.Column) else sql.named(node, alias)
