"""Counts the values of many columns in one scan, with GROUPING SETS."""

from collections.abc import Mapping, Sequence

from sqlglot import exp

from sqlstab.dialects import nodes as sql
from sqlstab.dialects.nodes import Node
from sqlstab.queries.rows import names
from sqlstab.queries.templates import fill

TOTAL = 0
"""The column number of the rows that count everything."""


def group_values(
    source: str, aliases: Mapping[int, str], keys: Sequence[str] = (), total: bool = True
) -> Node:
    """A row per key, column number and value. A row's other value columns are NULL."""
    is_grouped = {
        number: sql.equal(sql.call("GROUPING", sql.name(alias)), sql.number(0))
        for number, alias in aliases.items()
    }
    sets = [[*keys, alias] for alias in aliases.values()] + [list(keys)] * total
    return fill(
        "group_values",
        keys=names(keys),
        column_no=sql.case(
            [(test, sql.number(number)) for number, test in is_grouped.items()], sql.number(TOTAL)
        ),
        outputs=names(aliases.values()),
        rows=sql.table(source),
        sets=[sql.row(names(members)) for members in sets],
    )


def by_column(
    values: Mapping[int, Node], default: Node | None = None, step: str | None = None
) -> Node:
    """Picks each row's expression by its column number."""
    branches = [(sql.number(number), node) for number, node in values.items()]
    return sql.case(branches, default, on=exp.column("column_no", step))
