"""Opens the sides of a run, each on the engine that holds it."""

import glob
import logging
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Self

from sqlstab.baselines.contents import BaselineContents
from sqlstab.dialects import nodes as sql
from sqlstab.dialects.base import Dialect
from sqlstab.engines.base import Engine, MissingTableError, RunContext
from sqlstab.engines.connect import connect, package_of, session_of
from sqlstab.engines.duckdb import DuckDBEngine
from sqlstab.errors import InputError, did_you_mean
from sqlstab.model.columns import Column, ColumnType, Family
from sqlstab.model.results import Origin
from sqlstab.options.groups.database import Database
from sqlstab.options.groups.files import FileFormat
from sqlstab.options.settings import Settings
from sqlstab.queries import user_sql
from sqlstab.queries.rows import SourceRows
from sqlstab.redact import redact
from sqlstab.sources.files.in_select import stage_workbooks, workbooks_in
from sqlstab.sources.files.local import load_files
from sqlstab.sources.files.paths import is_file_source
from sqlstab.sources.frames.loading import load_frame
from sqlstab.sources.local_table import LocalTable
from sqlstab.sources.reconciling import reconcile
from sqlstab.sources.source import ConnectedSource as ConnectedSource
from sqlstab.sources.source import Source as Source
from sqlstab.sources.text_types import settle_types

progress = logging.getLogger("sqlstab.progress")

DB_VARIABLE = "SQLSTAB_DB"
FRAME_SUFFIX = " frame>"


def source_rows(role: str, text: str, where: str | None, dialect: Dialect) -> SourceRows:
    condition = user_sql.condition(where, dialect, f"--{role}-where") if where else None
    return SourceRows(dialect, user_sql.relation(text, dialect), condition)


class Workspace:
    """The connections and temporary files of one run."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._database = settings.get(Database)
        if self._database.db is None and not self._database.connection:
            self._database = replace(self._database, db=os.environ.get(DB_VARIABLE) or None)
        self.run = RunContext(self._database.timeout, self._database.memory_limit)
        self.notes = self.run.notes
        self._engines: dict[object, Engine] = {}
        self._locals: dict[object, LocalTable] = {}
        self._only_frames = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with self.run.cleanup:
            for engine in () if failure else self._engines.values():
                engine.check_snapshot()

    def open(
        self, sources: Mapping[str, Any], baseline: BaselineContents | None = None
    ) -> list[ConnectedSource]:
        """Open each role's source. Text files are typed together, so that the sides agree."""
        self._only_frames = not any(isinstance(s, str | os.PathLike) for s in sources.values())
        sides = [self._locate(role, source) for role, source in sources.items()]
        staged = [table.staged for table in self._locals.values() if table.staged]
        in_place = [side for side in sides if not (side.local and side.local.staged)]
        for side in in_place:
            self._read_columns(side)
        typed = [column for side in in_place for column in side.columns.values()]
        settle_types(staged, typed, baseline, self._settings)
        for text in staged:
            text.finish()
            self.notes += text.notes
        for side in sides:
            if not side.columns:
                self._read_columns(side)
        by_role = {side.role: side for side in sides}
        base, target = by_role.get("base"), by_role.get("target")
        self.notes += reconcile(base, baseline, target, self._settings)
        return sides

    def database(self, role: str = "target") -> Engine:
        base_db = self._settings.given.get("base_db")
        if role == "base" and base_db is not None:
            return self._once("base", lambda: connect(Database(db=base_db), self.run))
        return self._once("main", lambda: connect(self._database, self.run))

    def _once(self, key: object, make: Callable[[], Engine]) -> Engine:
        if key not in self._engines:
            progress.info("Connecting")
            self._engines[key] = make()
        return self._engines[key]

    def _locate(self, role: str, source: Any) -> ConnectedSource:
        engine: Engine
        local, view = None, None
        if isinstance(source, os.PathLike) or (isinstance(source, str) and is_file(source)):
            name = os.fspath(source)
            engine, local = self._load(name, name)
        elif isinstance(source, str) and (workbooks := workbooks_in(source)):
            name, engine = source.strip(), self._local_engine()
            self.notes += stage_workbooks(engine, role, workbooks, self._settings.get(FileFormat))
        elif isinstance(source, str):
            name, engine = source.strip(), self.database(role)
        elif (session := session_of(source)) is not None:
            # Read where it lives: a warehouse's frame must not be pulled into DuckDB.
            name = f"<{package_of(source)}{FRAME_SUFFIX}"
            engine = self._once(id(session), lambda: connect(Database(db=session), self.run))
            view = engine.view_of(source)
        else:
            name = f"<{package_of(source)}{FRAME_SUFFIX}"
            engine, local = self._load(id(source), source)
        where = self._settings.given.get(f"{role}_where")
        rows = source_rows(role, local.name if local else view or name, where, engine.dialect)
        origin = Origin(
            redact(name), where and redact(where), None if local else engine.description
        )
        return ConnectedSource(role, rows, origin, engine=engine, local=local)

    def _local_engine(self) -> DuckDBEngine:
        make = DuckDBEngine.for_frames if self._only_frames else DuckDBEngine.in_memory
        engine = self._once("local", lambda: make(self.run))
        assert isinstance(engine, DuckDBEngine)
        return engine

    def _load(self, key: object, source: Any) -> tuple[Engine, LocalTable]:
        engine = self._local_engine()
        if key not in self._locals:
            name = f"input_{len(self._locals) + 1}"
            if isinstance(source, str):
                progress.info("Reading %s", source)
                table = load_files(engine, name, source, self._settings.get(FileFormat))
            else:
                table = load_frame(engine, name, source)
            self._locals[key] = table
        return engine, self._locals[key]

    def _read_columns(self, side: ConnectedSource) -> None:
        try:
            columns = side.engine.columns(side.rows.describe())
        except MissingTableError as error:
            remedy = f"{error} Check its name, schema and quoting."
            if self._database.db is None and isinstance(side.engine, DuckDBEngine):
                remedy = "no database was named. Give --db, or a file with its ending."
                if os.path.isdir(folder := side.origin.source):
                    remedy = (
                        f"it is a folder. Write ./{folder} for its Parquet files, or a pattern "
                        f"such as '{folder}/*.csv'."
                    )
            remedy += _similar_file(side.origin.source)
            raise InputError(
                f"The {side.role} '{side.origin.source}' was not found: {remedy}"
            ) from None
        columns = [_as_amount(column, side.engine.dialect) for column in columns]
        if side.local:
            columns = [side.local.annotate(column) for column in columns]
        side.columns = {column.name: column for column in columns}
        if len(side.columns) < len(columns):
            raise InputError(f"The {side.role} has two columns of one name. Rename one with AS.")
        # A filter on a column left as text would compare text, and pick the wrong rows.
        for name in side.rows.where.columns if side.rows.where and side.local else ():
            if side.index.typed(name):
                _check_filtered(side, side.usable_column(name))


def _as_amount(column: Column, dialect: Dialect) -> Column:
    """Money and intervals are numbers, on an engine that can make numbers of them."""
    name = column.type.name
    if column.type.family is Family.OTHER and dialect.as_amount(sql.name("val"), name):
        return Column(column.name, ColumnType(Family.FLOAT, name))
    return column


def _check_filtered(side: ConnectedSource, column: Column) -> None:
    known = side.local.frame_columns if side.local else {}
    if column.stored_as or (column.name in known and known[column.name][1].is_withheld):
        raise InputError(
            f"--{side.role}-where cannot read the column '{column.name}'. Filter the frame itself."
        )


def is_file(source: str) -> bool:
    if user_sql.looks_like_query(source) and not os.path.isfile(source):
        return False
    return is_file_source(source)


def _similar_file(source: str) -> str:
    """A file whose ending is mistyped looks like a schema and a table."""
    stem, ending = os.path.splitext(source)
    return did_you_mean(source, glob.glob(f"{glob.escape(stem)}.*")) if ending else ""
