"""Reads Parquet. DuckDB makes a column of each key=value folder, even over a stored one."""

import re
from collections.abc import Sequence

from sqlglot import exp

from sqlstab.dialects import nodes as sql
from sqlstab.dialects.base import Dialect
from sqlstab.dialects.nodes import Node
from sqlstab.engines.base import Engine
from sqlstab.files.paths import literal_path
from sqlstab.queries.templates import fill_script


def parquet_query(dialect: Dialect, paths: Node, with_folders: bool) -> str:
    no_folders = [] if with_folders else [sql.equal(sql.keyword("hive_partitioning"), exp.false())]
    return fill_script("read_parquet", dialect, arguments=[paths, *no_folders])


def stage_parquet(engine: Engine, name: str, paths: Sequence[str], is_one_file: bool) -> None:
    dialect = engine.dialect
    listed = exp.Array(expressions=[dialect.text(literal_path(path)) for path in paths])
    query = parquet_query(dialect, listed, with_folders=False)
    keys = {key.lower() for path in paths for key in re.findall(r"([^/\\=]+)=[^/\\]*[/\\]", path)}
    if keys and not is_one_file:
        stored = {column.name.lower() for column in engine.columns(query)}
        query = parquet_query(dialect, listed, with_folders=not keys & stored)
    engine.execute(fill_script("stage_parquet", dialect, view=sql.table(name), query=query))
