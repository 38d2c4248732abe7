"""Mixes of options on which two routes once disagreed, each with its right value."""

import math

import duckdb
import pytest

import sqlstab


@pytest.fixture
def db():
    with duckdb.connect() as connection:
        yield connection


def decided(db, base, target, deciding=None, **options):
    """The report by way of a printed SELECT."""
    counts = db.sql(sqlstab.sql(base, target, db=db, **options)).to_arrow_table()
    return sqlstab.decide(counts.to_pylist(), **deciding or {})


def problems(report):
    return [(problem.kind, problem.column) for problem in report.problems]


def test_a_late_min_count_withholds_a_lone_amount(db):
    db.execute("""
        CREATE TABLE b AS SELECT if(i < 10, 'vip', 'plain') c,
            CASE WHEN i = 0 THEN 123456.78 WHEN i >= 10 THEN 100 END w
        FROM range(100) r(i)""")
    options = {"db": db, "columns": "c", "weight": "w"}
    early, late = sqlstab.baseline("b", min_count=10, **options), sqlstab.baseline("b", **options)
    for base in ("b", early, late):
        report = sqlstab.compare(base, "b", min_count=10, **options)
        weights = {entry.label: entry.base_weight for entry in report["c"].bins}
        assert weights == {"plain": 9000, "vip": None}
        assert "123456" not in report.to_json() + sqlstab.sql(base, "b", min_count=10, **options)


@pytest.mark.parametrize("columns", [None, "c,x"])
def test_a_column_of_rare_categories_is_left_out_by_every_route(db, columns):
    db.execute("CREATE TABLE b AS SELECT 'kind ' || i % 15 c, i % 2 x FROM range(90) r(i)")
    options = {"columns": columns, "min_count": 10}
    early, late = sqlstab.baseline("b", db=db, **options), sqlstab.baseline("b", db=db)
    for base in ("b", early, late):
        report = sqlstab.compare(base, "b", db=db, **options)
        assert [result.column for result in report] == ["x"]
        assert [(entry.column, entry.reason) for entry in report.skipped] == [
            ("c", "its values repeat too little to be shown under --min-count 10")
        ]
        assert [result.column for result in decided(db, base, "b", **options)] == ["x"]
    with pytest.raises(sqlstab.InputError, match="c: its values repeat too little"):
        sqlstab.compare(sqlstab.baseline("b", db=db, columns="c"), "b", db=db, min_count=10)


KIOSK_BY_MONTH = """
    CREATE TABLE t AS SELECT i % 4 x, make_date(2025, month, 1 + i % 28) d,
        if(i < kiosk_rows, 'kiosk', 'web') channel
    FROM (VALUES (1, 28), (2, 33), (3, 27)) months(month, kiosk_rows), range(400) r(i);
    CREATE TABLE b AS SELECT * FROM t WHERE channel = 'web'"""


@pytest.mark.parametrize("since", [None, "2025-03"])
def test_a_small_segment_is_pooled_whatever_other_periods_are_read(db, since):
    db.execute(KIOSK_BY_MONTH)
    options = {"columns": "x", "by": "channel", "time": "d", "min_count": 30, "since": since}
    db.execute(sqlstab.schedule("b", "t", db=db, into="h", backfill=True, **options))
    for report in (sqlstab.compare("b", "t", db=db, **options), sqlstab.decide("h", db=db)):
        march = {r.segment["channel"]: r.n_target for r in report if r.period.month == 3}
        assert march == {"web": 373, "(other)": 27}


@pytest.mark.parametrize("as_of", ["2025-03-01", "2025-04-01"])
@pytest.mark.parametrize("against", ["whole", "previous"])
def test_a_segment_that_crosses_min_count_has_neither_gone_nor_shifted(db, as_of, against):
    db.execute(KIOSK_BY_MONTH)
    options = {"columns": "x", "by": "channel", "time": "d", "min_count": 30, "against": against}
    assert not sqlstab.compare("b", "t", db=db, **options).problems
    (monitor,) = sqlstab.check("b", "t", db=db, as_of=as_of, **options).to_dict()["monitors"]
    assert (monitor["verdict"], monitor["findings"]) == ("green", [])


def test_a_lost_segment_does_not_hide_among_the_pooled(db):
    db.execute(KIOSK_BY_MONTH)
    db.execute("UPDATE t SET channel = 'broker' WHERE month(d) < 3 AND channel = 'web' AND x < 2")
    options = {"columns": "x", "by": "channel", "time": "d", "min_count": 30, "against": "previous"}
    (monitor,) = sqlstab.check("b", "t", db=db, as_of="2025-04-01", **options).to_dict()["monitors"]
    lost = [f["segment"] for f in monitor["findings"] if f["kind"] == "lost_segment"]
    assert (monitor["verdict"], lost) == ("red", [{"channel": "broker"}])


def test_a_history_against_previous_loads_the_period_before_since(db):
    db.execute("""
        CREATE TABLE t AS SELECT i % 5 + if(i >= 200, 2, 0) x, make_date(2025, 1 + i // 200, 1) d
        FROM range(600) r(i)""")
    rules = {"db": db, "against": "previous", "since": "2025-02"}
    counting = {"columns": "x", "time": "d", **rules}
    db.execute(sqlstab.schedule("t", "t", into="h", backfill=True, **counting))
    for report in (sqlstab.compare("t", "t", **counting), sqlstab.decide("h", **rules)):
        assert [(r.period.month, r.status) for r in report] == [(2, "red"), (3, "green")]


def test_the_view_gives_no_psi_across_different_cuts(db):
    db.execute("""
        CREATE TABLE b AS SELECT i x FROM range(1000) r(i);
        CREATE TABLE t AS SELECT i % 1000 x,
            (date_trunc('month', now() AT TIME ZONE 'UTC') - to_months(1 + i // 1000))::DATE d
        FROM range(4000) r(i)""")
    options = {"columns": "x", "time": "d", "against": "previous", "into": "h", "monitor": "m"}
    db.execute(sqlstab.schedule("b", "t", db=db, backfill=True, **options))
    db.execute("INSERT INTO b FROM range(1000, 2000)")
    db.execute(sqlstab.schedule("b", "t", db=db, part="load", **options))
    newest = db.sql("SELECT psi FROM sqlstab_m_psi ORDER BY period DESC LIMIT 3").fetchall()
    assert newest == [(0,), (None,), (0,)]


def test_against_whole_keeps_the_weights_of_a_baseline_with_segments(db):
    db.execute("""
        CREATE TABLE b AS SELECT i % 2 = 0 flag, 100 w,
            CASE WHEN i < 16 THEN 'app' WHEN i % 4 < 2 THEN 'web' ELSE 'shop' END seg
        FROM range(416) r(i);
        CREATE TABLE t AS SELECT flag, seg, if(flag, 900, 100) w FROM b WHERE seg <> 'app'""")
    options = {"db": db, "columns": "flag", "by": "seg", "weight": "w", "min_count": 10}
    for base in ("b", sqlstab.baseline("b", **options)):
        report = sqlstab.compare(base, "t", against="whole", decide_by="weighted", **options)
        assert report.status == "red"
        assert [r.weighted.psi for r in report] == pytest.approx([0.4 * math.log(9)] * 2)


def test_the_predicted_column_is_compared_by_no_route(db):
    db.execute("""
        CREATE TABLE b AS SELECT i % 5 x, (i % 7 = 0)::INT bad, (1 + i % 4) / 100 pd
        FROM range(400) r(i);
        CREATE TABLE t AS SELECT x, bad, pd * 2 pd FROM b""")
    options = {"db": db, "outcome": "bad", "predicted": "pd"}
    for base in ("b", sqlstab.baseline("b", **options)):
        report = sqlstab.compare(base, "t", **options)
        assert [(result.column, result.status) for result in report] == [("x", "green")]


def test_a_period_that_until_cuts_short_is_not_low_in_volume(db):
    db.execute("""
        CREATE TABLE t AS SELECT i % 5 x, DATE '2025-01-01' + (i // 20)::INT d
        FROM range(1800) r(i)""")
    span = {"until": "2025-03-09"}
    options = {"columns": "x", "time": "d", **span}
    for report in (
        sqlstab.compare("t", "t", db=db, **options),
        decided(db, "t", "t", span, **options),
    ):
        assert [result.n_target for result in report] == [620, 560, 180]
        assert not report.problems
        assert "2025-03 is counted only to 2025-03-09." in report.notes


@pytest.mark.parametrize("order", ["flag, n", "n, flag"])
def test_the_segments_weights_do_not_depend_on_the_order_of_columns(db, order):
    db.execute("""
        CREATE TABLE b AS SELECT i % 2 = 0 flag, if(i < 8, NULL, i % 3) n,
            if(i % 4 < 2, 'web', 'shop') seg, 100 w
        FROM range(400) r(i);
        CREATE TABLE t AS SELECT flag, n, seg, if(seg = 'web', 900, 100) w FROM b""")
    options = {"by": "seg", "weight": "w", "min_count": 5, "decide_by": "weighted"}
    shares = sqlstab.compare(f"SELECT {order}, seg, w FROM b", "t", db=db, **options).totals[-1]
    assert (shares.column, shares.status) == ("seg", "red")
    assert shares.weighted.psi == pytest.approx(0.4 * math.log(9))


def test_a_column_may_be_both_compared_and_a_segment(db):
    db.execute(
        "CREATE TABLE b AS SELECT i % 5 x, ['web', 'shop'][1 + i % 2] seg FROM range(200) r(i)"
    )
    options = {"db": db, "columns": "x,seg", "by": "seg"}
    for base in ("b", sqlstab.baseline("b", **options)):
        assert len(sqlstab.compare(base, "b", **options).select("seg")) == 2


def test_padded_text_meets_its_trimmed_form_in_columns_and_segments(db):
    db.execute("""
        CREATE TABLE b AS SELECT ['A', 'B'][1 + i % 2] grade, 'web' seg FROM range(100) r(i);
        CREATE TABLE t AS SELECT grade || '  ' grade, ' web' seg FROM b""")
    for base in ("b", sqlstab.baseline("b", db=db, by="seg")):
        for report in (
            sqlstab.compare(base, "t", db=db, by="seg"),
            decided(db, base, "t", by="seg"),
        ):
            assert [(r.segment, r.n_base, r.psi) for r in report] == [({"seg": "web"}, 100, 0)]


def test_a_date_retyped_as_text_is_skipped_by_every_route(db):
    """Dates are never compared, so no check has been lost."""
    db.execute("""
        CREATE TABLE b AS SELECT i % 5 x, DATE '2025-01-01' opened FROM range(100) r(i);
        CREATE TABLE t AS SELECT x, 'soon' opened FROM b""")
    for base in ("b", sqlstab.baseline("b", db=db)):
        for report in (sqlstab.compare(base, "t", db=db), decided(db, base, "t")):
            assert ([result.column for result in report], problems(report)) == (["x"], [])


def test_dropped_missing_rows_do_not_pass_for_rows_of_small_segments(db):
    db.execute("""
        CREATE TABLE b AS SELECT if(i % 3 = 0, i % 5, NULL) x, i % 2 seg FROM range(600) r(i)""")
    report = sqlstab.compare("b", "b", db=db, by="seg", missing="drop")
    assert (report.status, problems(report)) == ("green", [])


def test_one_config_that_excludes_a_column_serves_every_command(db, tmp_path):
    db.execute("""
        CREATE TABLE t AS SELECT i % 5 x, i % 2 batch, DATE '2025-01-01' d FROM range(100) r(i)""")
    config = tmp_path / "monitor.toml"
    config.write_text('exclude = ["batch"]\ntime = "d"\nas_of = 2025-02-01\ninto = "h"')
    baseline = sqlstab.baseline("t", db=db, config=config)
    db.execute(sqlstab.schedule(baseline, "t", dialect="duckdb", backfill=True, config=config))
    assert [result.column for result in sqlstab.decide("h", db=db, config=config)] == ["x"]
    assert sqlstab.check("h", db=db, config=config).verdict == "green"
    with pytest.raises(sqlstab.InputError, match="There is no column 'batch'"):
        sqlstab.decide("h", db=db, exclude="batch")


def test_empty_text_is_named_among_the_new_values_by_every_route(db):
    db.execute("""
        CREATE TABLE b AS SELECT 'A' grade FROM range(50);
        CREATE TABLE t AS SELECT if(i < 30, '', 'B') grade FROM range(50) r(i)""")
    for report in (sqlstab.compare("b", "t", db=db), decided(db, "b", "t")):
        assert report["grade"].new_values == ("", "B")
