"""One in-memory DuckDB for all the runs on frames, each of which has a catalog of its own.

Starting and closing an instance takes as long as comparing a small column.
"""

import os
import tempfile
import uuid
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from typing import Any

import duckdb


class _Instance:
    def __init__(self, settings: Mapping[str, Any]) -> None:
        self._spill_folder = tempfile.TemporaryDirectory(prefix="sqlstab-")
        own: dict[str, Any] = {
            "temp_directory": self._spill_folder.name,
            # A filter may read a file, and nothing of one run may reach the next.
            "enable_external_file_cache": False,
        }
        self.connection = duckdb.connect(":memory:", config={**settings, **own})

    def execute(self, statement: str) -> None:
        """On a cursor of its own, since runs may be in several threads."""
        with self.connection.cursor() as cursor:
            cursor.execute(statement)

    def detach(self, catalog: str) -> None:
        with suppress(duckdb.Error):
            self.execute(f"DETACH {catalog}")


_kept: list[_Instance] = []


def with_new_catalog(
    cleanup: ExitStack, settings: Mapping[str, Any]
) -> tuple[duckdb.DuckDBPyConnection, str]:
    """The instance's connection, for making cursors, and a catalog that lasts until `cleanup`."""
    instance, catalog = next(iter(_kept), None) or _Instance(settings), f"run_{uuid.uuid4().hex}"
    try:
        instance.execute(f"ATTACH ':memory:' AS {catalog}")
    except duckdb.Error:
        # After an internal error, an instance refuses all work.
        instance = _Instance(settings)
        instance.execute(f"ATTACH ':memory:' AS {catalog}")
    _kept[:] = [instance]
    cleanup.callback(instance.detach, catalog)
    return instance.connection, catalog


if hasattr(os, "register_at_fork"):
    # A child would inherit the instance without its threads.
    os.register_at_fork(before=_kept.clear)
