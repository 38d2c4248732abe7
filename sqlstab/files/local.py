"""Makes a file or a data frame available as a table in a private, in-memory DuckDB."""

import os
from dataclasses import dataclass
from typing import Any

import duckdb

from sqlstab.dialects import nodes as sql
from sqlstab.engines.connect import package_of
from sqlstab.engines.duckdb import DuckDBEngine
from sqlstab.errors import InputError
from sqlstab.files.excel import excel_sheet
from sqlstab.files.parquet import stage_parquet
from sqlstab.files.paths import expand, kind_of
from sqlstab.files.records import Sheet, text_sheet
from sqlstab.files.sas import sas_frame
from sqlstab.files.staging import StagedText
from sqlstab.model.columns import Column, ColumnType, Family
from sqlstab.options.groups import FileFormat
from sqlstab.queries.templates import fill_script


@dataclass(frozen=True)
class LocalTable:
    name: str
    staged: StagedText | None = None
    """Set for text, whose types are open until `finish` is called."""
    empty: frozenset[str] = frozenset()
    """A frame's columns that hold nothing, and so have a type only by default."""

    def annotate(self, column: Column) -> Column:
        if column.name in self.empty:
            return Column(column.name, ColumnType(Family.EMPTY, "empty"))
        return self.staged.annotate(column) if self.staged else column


def open_sheet(path: str, options: FileFormat, keep_spaces: bool = False) -> Sheet:
    if kind_of(path) == "excel":
        return excel_sheet(path, options)
    return text_sheet(path, options, keep_spaces)


def load_files(engine: DuckDBEngine, name: str, pattern: str, options: FileFormat) -> LocalTable:
    paths = expand(pattern)
    kind = kind_of(paths[0])
    if kind == "baseline":
        raise InputError(
            f"{pattern} is JSON, which sqlstab reads only as a baseline, given first. "
            "Save data as CSV or Parquet."
        )
    if kind == "sas":
        if len(paths) > 1:
            raise InputError(f"{pattern} matches several SAS files. Name one.")
        return load_frame(engine, name, sas_frame(paths[0], options))
    if kind == "parquet":
        stage_parquet(engine, name, paths, is_one_file=paths == [os.path.expanduser(pattern)])
        return LocalTable(name)
    sheets = [open_sheet(path, options) for path in paths]
    return LocalTable(name, StagedText(engine, name, sheets, options))


def load_frame(engine: DuckDBEngine, name: str, frame: Any) -> LocalTable:
    empty: frozenset[str] = frozenset()
    if package_of(frame) == "pandas" and hasattr(frame, "iloc"):
        frame = _readable(frame.to_frame() if frame.ndim == 1 else frame)
        empty = frozenset(str(name) for name, values in frame.items() if values.isna().all())
        # By default a column of Python objects is typed from a sample, and the rest is rounded.
        engine.execute(f"SET pandas_analyze_sample = {max(len(frame), 1)}", audited=False)
    # A stream can be read only once, and a lazy frame would be computed for every statement.
    is_stream = not hasattr(frame, "__len__")
    try:
        engine.connection.register(f"{name}_stream" if is_stream else name, frame)
    except duckdb.Error as error:
        if hasattr(frame, "columns"):
            raise InputError(
                f"DuckDB cannot read the frame: {engine.brief(error)} Drop or convert that column."
            ) from None
        raise InputError(
            f"A source cannot be a {type(frame).__name__}. Give a table name, a SELECT, a file, "
            "or a pandas, Polars, Arrow or Spark frame."
        ) from None
    if is_stream:
        tables = {"copy": sql.table(name), "stream": sql.table(f"{name}_stream")}
        engine.execute(fill_script("stage_stream", engine.dialect, **tables))
    return LocalTable(name, empty=empty)


def _readable(frame: Any) -> Any:
    """A pandas frame with its periods as dates and its bands as text, which DuckDB can read."""
    frame = frame.copy(deep=False)
    for place, kind in enumerate(frame.dtypes):
        values = frame.iloc[:, place]
        if kind.name.startswith("period"):
            frame.isetitem(place, values.dt.to_timestamp())
        elif kind.name == "category" and kind.categories.dtype.name.startswith("interval"):
            # astype(str) would spell the bands differently on a side that has a missing value.
            frame.isetitem(place, values.cat.rename_categories(str))
    return frame
