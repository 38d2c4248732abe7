"""Embedded DuckDB: in memory, on a user's file (read-only), or on a caller's connection."""

import os
import re
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

import duckdb

from sqlstab.dialects.duckdb import DuckDB
from sqlstab.engines import duckdb_instance, duckdb_settings
from sqlstab.engines.base import APPLICATION, Engine, MissingTableError, Reply, RunContext
from sqlstab.errors import DatabaseError, InputError, SqlstabError
from sqlstab.model.columns import Column, ColumnType, Family

_SETTINGS = {"custom_user_agent": APPLICATION, "autoinstall_known_extensions": False}
# Python cannot build statements fast enough for more.
_MOST_SIBLINGS = 4
_INTEGER_DIGITS = {
    "TINYINT": 3, "UTINYINT": 3, "SMALLINT": 5, "USMALLINT": 5, "INTEGER": 10, "UINTEGER": 10,
    "BIGINT": 19, "UBIGINT": 20, "HUGEINT": 39, "UHUGEINT": 39,
}  # fmt: skip
_FAMILIES = {
    "DOUBLE": Family.FLOAT,
    "FLOAT": Family.FLOAT,
    "VARCHAR": Family.TEXT,
    "UUID": Family.TEXT,
    "BOOLEAN": Family.BOOLEAN,
    "DATE": Family.DATE,
    '"NULL"': Family.EMPTY,
}
_USER_ERRORS = (
    duckdb.BinderException,
    duckdb.CatalogException,
    duckdb.ConversionException,
    duckdb.InvalidInputException,
    duckdb.ParserException,
    duckdb.SyntaxException,
)


class DuckDBEngine(Engine):
    dialect = DuckDB()
    description = "DuckDB"
    connection: duckdb.DuckDBPyConnection
    _in_callers_transaction = False
    _may_hide_nan = False
    _is_callers = False

    def __init__(self, run: RunContext) -> None:
        super().__init__(run)
        self._session_steps: list[Callable[[DuckDBEngine], object]] = []
        self._siblings: list[DuckDBEngine] = []

    @classmethod
    def in_memory(cls, run: RunContext) -> "DuckDBEngine":
        """A private database to load files and frames into."""
        engine = cls(run)
        engine._open(":memory:", {})
        return engine

    @classmethod
    def for_frames(cls, run: RunContext) -> "DuckDBEngine":
        """A private database in an instance that runs share, since one takes long to start."""
        if run.memory_limit:
            return cls.in_memory(run)
        engine = cls(run)
        instance, catalog = duckdb_instance.with_new_catalog(run.cleanup, _SETTINGS)
        engine._adopt(instance.cursor())
        engine.in_every_session(lambda each: each.connection.execute(f"USE {catalog}"))
        return engine

    @classmethod
    def on_nothing(cls, run: RunContext, config: dict[str, Any]) -> "DuckDBEngine":
        """For a user's SELECT that needs no database."""
        engine = cls(run)
        engine._open(":memory:", config)
        engine.in_every_session(cls._begin)
        return engine

    @classmethod
    def on_file(cls, path: str, run: RunContext, config: dict[str, Any]) -> "DuckDBEngine":
        if not os.path.isfile(path):
            raise InputError(
                f"There is no DuckDB file {path}. --db takes a DuckDB file, or a URL such as "
                "postgresql://user@host/database."
            )
        engine = cls(run)
        engine.description = f"DuckDB file {os.path.basename(path)}"
        engine._open(path, config)
        engine.in_every_session(cls._begin)
        return engine

    @classmethod
    def on_connection(
        cls, connection: duckdb.DuckDBPyConnection, run: RunContext
    ) -> "DuckDBEngine":
        engine = cls(run)
        engine.connection, engine._is_callers = connection, True
        engine._begin()
        return engine

    def in_every_session(self, step: Callable[["DuckDBEngine"], object]) -> None:
        """Take a step whose effect stays with one connection: here, and in each sibling."""
        self._session_steps.append(step)
        for engine in (self, *self._siblings):
            step(engine)

    def siblings(self) -> Sequence[Engine]:
        """DuckDB gives a small table to one core. A caller's session cannot be copied."""
        if not (self._siblings or self._is_callers or self.run.memory_limit):
            ((cores,),) = self._fetch("SELECT current_setting('threads')").rows
            if cores > 1:
                self._siblings = [self._sibling() for _ in range(min(cores, _MOST_SIBLINGS))]
        return self._siblings

    def _sibling(self) -> "DuckDBEngine":
        sibling = DuckDBEngine(self.run)
        sibling.description = self.description
        sibling._adopt(self.connection.cursor())
        for step in self._session_steps:
            step(sibling)
        return sibling

    def scratch_folder(self) -> str:
        return self.run.cleanup.enter_context(tempfile.TemporaryDirectory(prefix="sqlstab-"))

    def _open(self, path: str, config: dict[str, Any]) -> None:
        settings: dict[str, Any] = {
            **_SETTINGS,
            # By default DuckDB spills beside the user's file, or into the working directory.
            "temp_directory": self.scratch_folder()
            if path == ":memory:"
            else _spill_folder(os.path.realpath(path)).name,
            **config,
        }
        if self.run.memory_limit:
            settings["memory_limit"] = self.run.memory_limit
        try:
            connection = duckdb.connect(path, read_only=path != ":memory:", config=settings)
        except duckdb.Error as error:
            if re.search("lock|different configuration|already (open|attached)", str(error)):
                raise DatabaseError(
                    f"{path} is locked by another connection: {self.brief(error)} Close that "
                    "connection, or in Python pass it as db."
                ) from None
            raise InputError(
                f"Cannot open {path} as a DuckDB database: {self.brief(error)} Check --db."
            ) from None
        self._adopt(connection)

    def _adopt(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection
        self.run.cleanup.callback(self._close)
        # Without the first, a table name could resolve to one of our own Python variables.
        self.connection.execute(
            "SET python_enable_replacements = false; SET enable_progress_bar = false; "
            "SET TimeZone = 'UTC'; SET Calendar = 'gregorian'"
        )

    def _close(self) -> None:
        if not any(engine.is_stuck for engine in (self, *self._siblings)):
            self.connection.close()

    def _begin(self) -> None:
        """Read one snapshot. If the caller has a transaction open, that is the snapshot."""
        try:
            first, second = (self._fetch("SELECT txid_current()").rows for _ in range(2))
            if self._is_callers:
                shared = duckdb_settings.shared_optimizers
                self.run.cleanup.enter_context(shared.disabled_on(self.connection))
            else:
                duckdb_settings.disable_optimizer(self.connection)
            earlier = duckdb_settings.apply_to_session(self.connection)
            self.run.cleanup.callback(
                self._quietly, duckdb_settings.restore, self.connection, earlier
            )
            self._may_hide_nan = duckdb_settings.may_hide_nan(self.connection)
            self._in_callers_transaction = first == second
            if first != second:
                self._fetch("BEGIN TRANSACTION READ ONLY")
                self.run.cleanup.callback(self._quietly, self._fetch, "ROLLBACK")
        except duckdb.Error as error:
            raise self.failed(error, "Pass a connection that is open and idle.") from None

    def _quietly(self, undo: Callable[..., object], *arguments: object) -> None:
        if not self.is_stuck:
            with suppress(duckdb.Error):
                undo(*arguments)

    def execute(self, statement: str, audited: bool = True) -> Reply:
        if self._in_callers_transaction or self._may_hide_nan:
            self.columns(statement)
        if self._may_hide_nan:
            duckdb_settings.refuse_parquet(self.connection, statement)
        if not self._in_callers_transaction:
            return super().execute(statement, audited)
        try:
            return super().execute(statement, audited)
        except SqlstabError as error:
            aborted = "DuckDB has aborted your open transaction: roll it back and repeat its work."
            raise type(error)(f"{error} {aborted}") from None

    def _fetch(self, statement: str) -> Reply:
        result = self.connection.execute(statement)
        description = result.description or []
        return Reply(list(result.fetchall()), description)

    def _cancel(self) -> None:
        self.connection.interrupt()

    def columns(self, statement: str) -> list[Column]:
        # Binding alone: a failed execute() would abort a caller's open transaction.
        try:
            relation = self.connection.sql(statement)
        except duckdb.Error as error:
            raise self._explain(error) from None
        described = zip(relation.columns, relation.types, strict=True)
        return [Column(name, _column_type(str(kind))) for name, kind in described]

    def _explain(self, error: Exception) -> SqlstabError:
        if isinstance(error, duckdb.CatalogException) and "Table with name" in str(error):
            return MissingTableError(self.brief(str(error).partition("Error: ")[2]))
        if isinstance(error, duckdb.OutOfMemoryException):
            return self.failed(
                str(error).partition("\n")[0], "Raise --memory-limit, or free space in TMPDIR."
            )
        if re.search("extension.{1,3}excel|excel extension", str(error)):
            return InputError(
                "DuckDB cannot read a workbook itself. Name the file in place of a table, as in "
                "SELECT * FROM 'book.xlsx'."
            )
        if isinstance(error, _USER_ERRORS) or "No files found" in str(error):
            return self.rejected(error)
        if isinstance(error, duckdb.IOException):
            return self.failed(error, "Check the file, and the free space in TMPDIR.")
        return self.failed(error)


@cache
def _spill_folder(path: str) -> "tempfile.TemporaryDirectory[str]":
    """One per file and process, since two connections to a file must agree on every setting."""
    return tempfile.TemporaryDirectory(prefix="sqlstab-")


def _column_type(name: str) -> ColumnType:
    name = name.partition(" COLLATE ")[0] if name.startswith("VARCHAR") else name
    if name in _INTEGER_DIGITS:
        return ColumnType(Family.EXACT, name, scale=0, digits=_INTEGER_DIGITS[name])
    if decimal := re.fullmatch(r"DECIMAL\((\d+), ?(\d+)\)", name):
        precision, scale = map(int, decimal.groups())
        return ColumnType(Family.EXACT, name, scale=scale, digits=precision - scale)
    if name.startswith("ENUM(") and name.endswith(")"):
        return ColumnType(Family.TEXT, "ENUM")
    if name.startswith("TIMESTAMP") and not name.endswith("]"):
        zoned = "TIME ZONE" in name or "TZ" in name
        return ColumnType(Family.ZONED if zoned else Family.TIMESTAMP, name)
    return ColumnType(_FAMILIES.get(name, Family.OTHER), name[:40], single=name == "FLOAT")
