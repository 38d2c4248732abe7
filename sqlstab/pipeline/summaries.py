"""The missing rate, mean and quartiles of numeric columns."""

import logging
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from sqlglot import exp

from sqlstab.dialects import nodes as sql
from sqlstab.dialects.nodes import Node
from sqlstab.model.bins import RangeBins
from sqlstab.model.columns import Family
from sqlstab.model.results import Summary
from sqlstab.pipeline.counting import GroupKey, group_key
from sqlstab.pipeline.sources import Side
from sqlstab.queries.aggregate import Aggregates
from sqlstab.queries.counting import BinnedColumn
from sqlstab.queries.rows import batches
from sqlstab.queries.values import Value

progress = logging.getLogger("sqlstab.progress")

# Values past _HUGE are summed apart and scaled down, since an overflow fails the statement.
_HUGE, _SHRINK = 1e280, 2.0**80


def moment_aggregates(value: Value, usable: Value) -> list[Node]:
    """What `summarise` needs beside the quartiles."""
    dialect = value.dialect
    floating = usable.node if usable.type.family is Family.FLOAT else dialect.as_double(usable.node)
    size = sql.call("ABS", floating)
    shrunk = sql.binary(exp.Mul, floating, dialect.double(1 / _SHRINK))
    parts = [(exp.LT, floating), (exp.GTE, shrunk)]
    return [
        dialect.count_where(value.is_missing()),
        sql.call("COUNT", usable.node),
        *(
            sql.call("SUM", sql.case([(sql.binary(operator, size, dialect.double(_HUGE)), part)]))
            for operator, part in parts
        ),
    ]


def summarise(rows: int, moments: Sequence[Any], quartiles: Sequence[float | Decimal]) -> Summary:
    missing, size, ordinary, huge = (value or 0 for value in moments)
    if not size:
        return Summary(int(missing) / rows, None, None, None, None)
    q1, median, q3 = (float(value) + 0.0 for value in quartiles)
    return Summary(int(missing) / rows, ordinary / size + huge / size * _SHRINK, q1, median, q3)


def summarise_groups(
    side: Side, columns: Sequence[BinnedColumn]
) -> dict[tuple[GroupKey, int], Summary]:
    """By period and segment, and by column number."""
    dialect = side.rows.dialect
    numeric = [column for column in columns if isinstance(column.bins, RangeBins)]
    summaries = {}
    for batch in batches(numeric, dialect.batch_columns):
        progress.info("Describing the %s", side.role)
        query = Aggregates(side.rows, grouped=True)
        for column in batch:
            assert isinstance(column.bins, RangeBins)
            value = query.read(column.alias, column.selected)
            usable = value.usable(column.bins.special)
            query.add((column.number, "moments"), moment_aggregates(value, usable))
            # These fractions are exact in binary, so every engine finds rank ceil(kN/4).
            query.add(column.number, dialect.percentiles(usable.node, ["0.25", "0.5", "0.75"]))
        for row in side.engine.execute(query.statement()).rows:
            values = query.values(row)
            for column in batch if query.row_count(row) else ():
                summaries[group_key(side, query.group(row)), column.number] = summarise(
                    query.row_count(row), values[column.number, "moments"], values[column.number]
                )
    return summaries
