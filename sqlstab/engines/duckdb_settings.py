"""Changes the DuckDB settings that would give a wrong count, and puts a caller's back."""

import json
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import duckdb

from sqlstab.errors import DatabaseError

Connection = duckdb.DuckDBPyConnection

_SESSION = {
    # Parquet statistics leave NaN out, and DuckDB would trust them.
    "parquet_can_have_nan": "true",
    "Calendar": "gregorian",
}
# Once NaN is allowed for, this optimizer answers MAX from those statistics as NaN.
_OPTIMIZER = "statistics_propagation"


def apply_to_session(connection: Connection) -> dict[str, str]:
    """Return the earlier values of those that were changed."""
    earlier = {name: _change(connection, name, value) for name, value in _SESSION.items()}
    if (calendar := _current(connection, "Calendar")) != _SESSION["Calendar"]:
        raise DatabaseError(
            f"This DuckDB connection is locked to the {calendar} calendar, which would give wrong "
            "dates. Set Calendar = 'gregorian' before lock_configuration."
        )
    return {name: value for name, value in earlier.items() if value is not None}


def restore(connection: Connection, earlier: dict[str, str]) -> None:
    for name, value in earlier.items():
        _set(connection, name, value)


def may_hide_nan(connection: Connection) -> bool:
    """True where a locked configuration kept our settings out."""
    disabled = _current(connection, "disabled_optimizers").split(",")
    return _current(connection, "parquet_can_have_nan") != "true" or _OPTIMIZER not in disabled


def refuse_parquet(connection: Connection, statement: str) -> None:
    """A plan that cannot be shown is refused too, since DuckDB cannot show a Parquet scan."""
    # Not optimized, since the optimizer drops a scan that it takes to be empty.
    query = "SELECT json_serialize_plan(CAST(? AS TEXT), optimize := false)"
    ((plan,),) = connection.execute(query, [statement]).fetchall()
    if json.loads(plan)["error"] or re.search('"name":"(read_parquet|parquet_scan)"', plan):
        raise DatabaseError(
            "This DuckDB connection is locked, and a source may read Parquet, where NaN would be "
            "miscounted. Either name the files as the source, or set parquet_can_have_nan = true "
            f"and disabled_optimizers = '{_OPTIMIZER}' before lock_configuration."
        )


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
                        _set(cursor, "disabled_optimizers", before)


shared_optimizers = _SharedOptimizers()


def _change(connection: Connection, name: str, value: str) -> str | None:
    before = _current(connection, name)
    # Asked first, because a refused SET would abort the caller's transaction.
    if before == value or _current(connection, "lock_configuration") == "true":
        return None
    _set(connection, name, value)
    return before


def _set(connection: Connection, name: str, value: str) -> None:
    connection.execute(f"SET {name} = ?", [value])


def _current(connection: Connection, name: str) -> str:
    ((value,),) = connection.execute("SELECT CAST(current_setting(?) AS TEXT)", [name]).fetchall()
    return str(value)
