"""A wide table's statements run on several DuckDB connections, and frames share one instance."""

import gc
import multiprocessing
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet
import pytest

import sqlstab
from sqlstab.engines import batches, duckdb_instance
from sqlstab.engines.base import Engine, RunContext
from sqlstab.engines.batches import Query, ask_each
from sqlstab.engines.duckdb import DuckDBEngine
from sqlstab.sources.frames import from_numpy, layout, loading
from tests.support.checks import comparable, counts

ENDLESS = "SELECT SUM(random()) FROM range(1000000000000)"
TWO_CORES = {"threads": 2}


@pytest.fixture(autouse=True)
def always_quick(monkeypatch):
    monkeypatch.setattr(batches, "_QUICK_SECONDS", 1000)
    monkeypatch.setattr(DuckDBEngine.dialect, "batch_columns", 2)


@pytest.fixture
def engines_used(monkeypatch):
    if os.cpu_count() < 2:
        pytest.skip("One core runs one statement at a time.")
    used, execute = set(), Engine.execute

    def recording(self, *arguments, **keywords):
        used.add(self)
        return execute(self, *arguments, **keywords)

    monkeypatch.setattr(Engine, "execute", recording)
    return used


def wide_columns(seed):
    generator = np.random.default_rng(seed)
    numbers = {f"x{place}": generator.normal(seed, 1, 200) for place in range(8)}
    for values in numbers.values():
        values[:20] = np.nan
    texts = {f"t{p}": generator.choice(list("abc"), 200).astype(object) for p in range(8)}
    return numbers | texts


@pytest.mark.parametrize("route", ["frames", "files", "database"])
def test_side_by_side_gives_the_report_of_one_connection(route, tmp_path, engines_used):
    # Late on the last of a month in UTC, and the filter sees NaN only under our settings.
    late = pa.array([datetime(2025, 1, 31, 23, 30, tzinfo=UTC)] * 200)
    frames = [pa.table(wide_columns(seed) | {"at": late}) for seed in (0, 1)]
    paths = [str(tmp_path / f"{side}.parquet") for side in ("base", "target")]
    with duckdb.connect(tmp_path / "bank.duckdb") as db:
        for side, frame, path in zip(("base", "target"), frames, paths, strict=True):
            pa.parquet.write_table(frame, path)
            db.execute(f"CREATE VIEW {side} AS FROM '{path}'")
    sources = {"frames": frames, "files": paths, "database": ["base", "target"]}[route]
    options = {"time": "at", "target_where": 'x0 > 1 AND hour("at") = 23'}
    options["db"] = tmp_path / "bank.duckdb" if route == "database" else None

    in_turn = sqlstab.compare(*sources, memory_limit="1GB", **options)
    assert len(engines_used) == 1
    engines_used.clear()
    at_once = sqlstab.compare(*sources, **options)

    assert len(engines_used) > 2
    assert (comparable(at_once), at_once.sql) == (comparable(in_turn), in_turn.sql)
    kept_rows = np.count_nonzero(~(wide_columns(1)["x0"] <= 1))
    assert {result.n_target for result in at_once} == {kept_rows}


def test_frames_are_read_side_by_side_without_pyarrow(monkeypatch, engines_used):
    with_arrow = sqlstab.compare(wide_columns(0), wide_columns(1))
    for module in (from_numpy, layout, loading):
        monkeypatch.setattr(module, "pyarrow", lambda: None, raising=False)
    assert comparable(sqlstab.compare(wide_columns(0), wide_columns(1))) == comparable(with_arrow)


def test_a_callers_connection_runs_every_statement_itself(engines_used):
    with duckdb.connect() as db:
        db.register("mine", pa.table(wide_columns(0)))
        assert sqlstab.compare("mine", "mine", db=db).status == "green"
    assert len(engines_used) == 1


def ask(statements):
    run = RunContext()
    with run.cleanup:
        engine = DuckDBEngine.on_nothing(run, TWO_CORES)
        return ask_each(engine, "Asking", statements, lambda text: Query(text, list))


def test_answers_keep_their_order():
    slow_first = [
        f"SELECT COUNT(*) FROM range({10**size}) WHERE random() < 2" for size in (0, 7, 1)
    ]
    assert ask(slow_first) == [[(1,)], [(10**7,)], [(10,)]]


def test_a_failure_ends_the_statement_beside_it():
    with pytest.raises(sqlstab.InputError, match="absent"):
        ask(["SELECT 1", "SELECT absent", ENDLESS])


def test_an_interrupt_ends_every_statement():
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            ask(["SELECT 1", ENDLESS, ENDLESS])
    finally:
        signal.signal(signal.SIGINT, earlier)


def ones_and_twos(ones):
    frame = {"x": np.array([1] * ones + [2] * 30)}
    return counts(sqlstab.compare(frame, frame, categorical="x")["x"])


def test_runs_on_frames_see_only_their_own_rows_and_leave_nothing():
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(ones_and_twos, range(20, 28)))
    assert found == [[[ones, ones], [30, 30]] for ones in range(20, 28)]
    (instance,) = duckdb_instance._kept
    catalogs = instance.connection.execute("SHOW DATABASES").fetchall()
    assert (catalogs, gc.isenabled()) == ([("memory",)], True)


def test_a_broken_instance_is_replaced():
    ones_and_twos(20)
    duckdb_instance._kept[0].connection.close()
    assert ones_and_twos(21) == [[21, 21], [30, 30]]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="This system does not fork.")
@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
def test_a_forked_child_compares_frames():
    ones_and_twos(20)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(ones_and_twos, [22]).get(60) == [[22, 22], [30, 30]]
