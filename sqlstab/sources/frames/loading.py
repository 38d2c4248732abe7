"""Makes a data frame available as a view in a private, in-memory DuckDB.

Each column is first brought to a plain type by itself. DuckDB then scans them where they lie,
through Arrow, so that numbers and most text are never copied.
"""

import sys
from collections import Counter
from dataclasses import replace
from typing import Any

import duckdb
import numpy as np
from sqlglot import exp

from sqlstab.dialects import nodes as sql
from sqlstab.dialects.nodes import Node
from sqlstab.engines.duckdb import DuckDBEngine
from sqlstab.errors import InputError
from sqlstab.model.columns import Family
from sqlstab.queries.templates import fill_script
from sqlstab.sources.frames.column import FrameColumn, pyarrow
from sqlstab.sources.frames.layout import Layout, failed, take_apart
from sqlstab.sources.local_table import LocalTable

# DuckDB gives each batch to one thread. This is the size of its own row groups.
_BATCH_ROWS = 122_880


class _ArrowStream:
    """Shows DuckDB only a stream, or it would hand filters to Arrow, which orders NaN otherwise."""

    def __init__(self, arrays: dict[str, Any]) -> None:
        self._table = pyarrow().table(arrays)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._table.to_reader(_BATCH_ROWS).__arrow_c_stream__()


def load_frame(engine: DuckDBEngine, name: str, frame: Any) -> LocalTable:
    layout, raw = take_apart(frame), f"{name}_arrays"
    if not isinstance(layout, Layout):
        # A stream can be read only once.
        engine.connection.register(raw, layout)
        tables = {"copy": sql.table(name), "arrays": sql.table(raw)}
        engine.execute(fill_script("frame_copy", engine.dialect, **tables))
        return LocalTable(name)
    if not layout.columns:
        raise InputError(
            f"The {type(frame).__name__} has no columns. Check that it is the right one."
        )

    arrays, described = {}, {}
    spellings = Counter(map(str.lower, layout.columns))
    for place, (real_name, column) in enumerate(layout.columns.items()):
        alias = f"f{place}"
        try:
            if column.values is not None:
                arrays[alias] = _for_duckdb(engine, column)
        except (ValueError, TypeError, ArithmeticError, NotImplementedError, duckdb.Error) as error:
            has_bins = column.traits.get("family") is not Family.OTHER
            column = failed(error) if has_bins else replace(column, values=None)
        # DuckDB's names ignore case, so a filter could not tell such columns apart.
        is_distinct = spellings[real_name.lower()] == 1 and "\0" not in real_name
        stored = real_name if is_distinct else f"#{place + 1}"
        while stored != real_name and stored in layout.columns:
            stored += "#"
        described[stored] = real_name, column
    columns = [column for _, column in described.values()]
    is_plain = all(column.values is not None and not column.is_utc for column in columns)
    if is_plain and all(stored.isprintable() for stored in described):
        # Each statement would bind all the columns of a view, which takes long if they are many.
        _register(engine, name, dict(zip(described, arrays.values(), strict=True)))
    else:
        _register(engine, raw, arrays or {"f0": np.zeros(layout.rows, bool)})
        outputs = [
            exp.Alias(this=_output(f"f{place}", column), alias=sql.quoted(stored))
            for place, (stored, (_, column)) in enumerate(described.items())
        ]
        fills = {"view": sql.table(name), "arrays": sql.table(raw)}
        view = fill_script("frame_view", engine.dialect, outputs=outputs, **fills)
        engine.execute(view, audited=False)
    return LocalTable(name, None, described, frozenset(layout.index), layout.is_series)


def _register(engine: DuckDBEngine, name: str, arrays: dict[str, Any]) -> None:
    if not pyarrow():
        # By default a column of Python objects is typed from a sample, and the rest is rounded.
        typed_from_all = f"SET pandas_analyze_sample = {sys.maxsize}"
        engine.in_every_session(lambda each: each.execute(typed_from_all, audited=False))
    scanned = _ArrowStream(arrays) if pyarrow() else arrays
    engine.in_every_session(lambda each: each.connection.register(name, scanned))


def _output(alias: str, column: FrameColumn) -> Node:
    if column.values is None:
        return sql.cast(exp.Null(), "DOUBLE") if column.is_withheld else exp.Null()
    if column.is_utc:
        # Cut to microseconds, since a cast would round 23:59:59.9999999 into the next day.
        return sql.call("MAKE_TIMESTAMPTZ", sql.call("EPOCH_US", sql.name(alias)))
    return sql.name(alias)


def _for_duckdb(engine: DuckDBEngine, column: FrameColumn) -> Any:
    values, codes, arrow = column.values, column.codes, pyarrow()
    if not arrow:
        if codes is not None and values.dtype == object:
            return np.where(codes < 0, None, values[codes])
        return values.copy() if codes is None else np.ma.array(values[codes], mask=codes < 0)
    if isinstance(values, np.ndarray):
        values = arrow.array(values, from_pandas=True)
    if codes is not None:
        places = arrow.array(codes, mask=codes < 0)
        values = values.combine_chunks() if hasattr(values, "chunks") else values
        is_text = values.type in (arrow.string(), arrow.large_string()) and not values.null_count
        values = (
            arrow.DictionaryArray.from_arrays(places, values) if is_text else values.take(places)
        )
    if column.traits.get("family") is Family.OTHER:
        # Raises for a type that DuckDB lacks.
        engine.connection.from_arrow(arrow.table({"trial": values[:0]}))
    return values
