"""Changes the DuckDB settings that would give a wrong count, and puts a caller's back."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import duckdb

Connection = duckdb.DuckDBPyConnection

_SESSION = {
    # Parquet statistics leave NaN out, and DuckDB would trust them.
    "parquet_can_have_nan": "true",
    "Calendar": "gregorian",
}
# Once NaN is allowed for, this optimizer answers MAX from those statistics as NaN.
_OPTIMIZER = "statistics_propagation"


def apply_to_session(connection: Connection) -> list[str]:
    """Return the statements that undo it."""
    earlier = {name: _change(connection, name, value) for name, value in _SESSION.items()}
    return [f"SET {name} = '{value}'" for name, value in earlier.items() if value is not None]


def disable_optimizer(connection: Connection) -> str | None:
    """Return the earlier list, if it was changed."""
    names = _current(connection, "disabled_optimizers").split(",")
    if _OPTIMIZER in names:
        return None
    return _change(connection, "disabled_optimizers", ",".join(filter(None, [*names, _OPTIMIZER])))


class _SharedOptimizers:
    """All connections to a database share the list, so only the last run to end restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._runs = 0
        self._to_restore: list[tuple[Connection, str]] = []

    @contextmanager
    def disabled_on(self, connection: Connection) -> Iterator[None]:
        with self._lock:
            if (before := disable_optimizer(connection)) is not None:
                # A cursor of its own, since by then the caller's may be busy or aborted.
                self._to_restore.append((connection.cursor(), before))
            self._runs += 1
        try:
            yield
        finally:
            with self._lock:
                self._runs -= 1
                while self._to_restore and not self._runs:
                    cursor, before = self._to_restore.pop()
                    with suppress(duckdb.Error), cursor:
                        cursor.execute(f"SET disabled_optimizers = '{before}'")


shared_optimizers = _SharedOptimizers()


def _change(connection: Connection, name: str, value: str) -> str | None:
    before = _current(connection, name)
    # Asked first, because a refused SET would abort the caller's transaction.
    if before == value or _current(connection, "lock_configuration") == "true":
        return None
    connection.execute(f"SET {name} = '{value}'")
    return before


def _current(connection: Connection, name: str) -> str:
    ((value,),) = connection.execute(f"SELECT CAST(current_setting('{name}') AS TEXT)").fetchall()
    return str(value)
