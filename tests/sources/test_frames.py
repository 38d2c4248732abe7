"""Frames of every library and type are read rightly, or skipped one column at a time."""

import enum
import subprocess
import sys
import uuid
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pytest

import sqlstab
from tests.support.checks import ROOT, counts

A, B = np.arange(1, 101), np.arange(6, 106)
W = pytest.approx(0.054931, abs=1e-6)


def frame(values, dtype=None):
    return pd.DataFrame({"x": pd.Series(values, dtype=dtype)})


def objects(values):
    return frame(list(values), object)


def labels(result):
    return [entry.label for entry in result.bins]


def reasons(report):
    return {entry.column: entry.reason for entry in report.skipped}


NUMBERS = {
    "sparse": lambda v: frame(pd.arrays.SparseArray(v, fill_value=50)),
    "nullable": lambda v: frame(v, "UInt8"),
    "Arrow in pandas": lambda v: frame(v, "int16[pyarrow]"),
    "big-endian": lambda v: frame(v.astype(">f8")),
    "float16": lambda v: frame(v, "float16"),
    "long double": lambda v: frame(v.astype(np.longdouble)),
    "timedelta": lambda v: frame(pd.to_timedelta(v, "D")),
    "nanoseconds": lambda v: frame(pd.to_timedelta(v, "ns")),
    "timedelta objects": lambda v: objects(timedelta(int(n)) for n in v),
    "long integers": lambda v: objects(10**30 + int(n) for n in v),
    "integers too long for a decimal": lambda v: objects(10**50 * int(n) for n in v),
    "decimals of many scales": lambda v: objects(Decimal(int(n)) / 8 for n in v),
    "decimals past a double": lambda v: objects(Decimal(f"1.{n:025}") for n in v),
    "decimals with exponents": lambda v: objects(Decimal(f"{n}E+3") for n in v),
    "numbers of many types": lambda v: objects(
        (int, float, Decimal, np.float32)[n % 4](int(n)) for n in v
    ),
    "Arrow duration": lambda v: pa.table({"x": pa.array(v, pa.duration("ns"))}),
    "Arrow interval": lambda v: pa.table(
        {"x": pa.array([(0, int(n), 0) for n in v], pa.month_day_nano_interval())}
    ),
    "Arrow float16": lambda v: pa.table({"x": v.astype("f2")}),
    "Arrow decimal256": lambda v: pa.table({"x": pa.array(v.tolist(), pa.decimal256(60, 2))}),
    "Arrow decimal32": lambda v: pa.table({"x": pa.array(v.tolist(), pa.decimal32(7, 2))}),
    "Arrow runs": lambda v: pa.table({"x": pa.compute.run_end_encode(pa.array(v))}),
    "Arrow batch": lambda v: pa.record_batch({"x": v}),
    "Arrow dataset": lambda v: pa.dataset.dataset(pa.table({"x": v})),
    "Polars duration": lambda v: pl.DataFrame({"x": v}).cast(pl.Duration("ms")),
    "Polars Int128": lambda v: pl.DataFrame({"x": v}).cast(pl.Int128),
    "Polars objects": lambda v: pl.Series("x", v.tolist(), pl.Object).to_frame(),
    "records": lambda v: np.rec.fromarrays([v], names="x"),
    "dict": lambda v: {"x": v.tolist()},
    "relation": lambda v: duckdb.connect().from_arrow(pa.table({"x": v})),
}


@pytest.mark.parametrize("kind", NUMBERS)
def test_numbers_of_every_type(kind):
    assert sqlstab.compare(NUMBERS[kind](A), NUMBERS[kind](B))["x"].psi == W


ODD = {
    "complex": pd.Series(A * 1j),
    "lists": pd.Series([[n] for n in A]),
    "ragged": pd.Series([[1], ["a"], {"b": 2}, (3,)] * 25),
    "arrays": pd.Series(list(np.eye(100))),
    "bytes": pd.Series([b"\xff"] * 100),
    "clock": pd.Series([time(9)] * 100),
    "things": pd.Series([object()] * 100),
    "text and lists": pd.Series(["a", [1]] * 50),
    "surrogate": pd.Series(["\ud800"] * 100, dtype=object),
    "zones": pd.Series([datetime(2025, 1, 1), datetime(2025, 1, 1, tzinfo=UTC)] * 50),
    "period": pd.Series(pd.period_range("2025-01", periods=100, freq="M")),
    "tuple categories": pd.Series([(1, 2)] * 100).astype("category"),
    "Arrow map": pd.Series(
        [[("a", 1)]] * 100, dtype=pd.ArrowDtype(pa.map_(pa.string(), pa.int8()))
    ),
    "Arrow wide list": pd.Series([[1]] * 100, dtype=pd.ArrowDtype(pa.list_(pa.decimal256(60)))),
}


def test_an_odd_column_is_skipped_alone_with_its_reason():
    base, target = (pd.DataFrame({"x": values, **ODD}) for values in (A, B))
    report = sqlstab.compare(base, target)
    assert ([result.column for result in report], report["x"].psi) == (["x"], W)
    found = reasons(report)
    assert found.keys() == ODD.keys()
    assert "complex128" in found["complex"]
    assert "list, str" in found["text and lists"]
    assert "zone" in found["zones"]
    for name in ("complex", "ragged", "surrogate"):
        with pytest.raises(sqlstab.InputError, match=name) as refusal:
            sqlstab.compare(base, target, columns=name)
        assert "--categorical" not in str(refusal.value)
    assert sqlstab.compare(base, target_where="lists[1] > 60", columns="x")["x"].n_target == 40
    with pytest.raises(sqlstab.InputError, match="Filter the frame"):
        sqlstab.compare(base, target_where="complex IS NULL")


def test_odd_polars_columns_are_skipped_alone():
    odd = {
        "nested": pl.Series([[1]] * 100, dtype=pl.List(pl.Int128)),
        "struct": pl.Series([{"a": 1}] * 100),
        "binary": pl.Series([b"a"] * 100),
        "things": pl.Series([object()] * 100, dtype=pl.Object),
    }
    report = sqlstab.compare(*(pl.DataFrame({"x": values, **odd}) for values in (A, B)))
    assert (report["x"].psi, reasons(report).keys()) == (W, odd.keys())


def test_sparse_and_interval_columns_that_were_not_asked_for():
    odd = {"s": pd.arrays.SparseArray(A), "i": pd.interval_range(0, 100)}
    base, target = (pd.DataFrame({"x": values, **odd}) for values in (A, B))
    assert sqlstab.compare(base, target, columns="x")["x"].psi == W


@pytest.mark.parametrize("held", [lambda table: table, pa.table])
def test_a_category_of_numbers_is_binned_by_value(held):
    codes = np.repeat(np.arange(100, 140), 10)
    base, even = held(frame(codes, "category")), codes[codes % 2 == 0]
    for target in (frame(even, "category"), frame(even), frame(even, float)):
        result = sqlstab.compare(base, held(target))["x"]
        assert (result.kind, result.status) == ("categorical", "red")
        assert counts(result) == [[10, 10], [10, 0]] * 20
    assert sqlstab.compare(base, base, numeric="x")["x"].kind == "numeric"
    assert sqlstab.compare(sqlstab.baseline(frame(codes)), base)["x"].psi == 0


@pytest.mark.parametrize("order", ["C", "F"])
def test_an_array_is_rows_by_columns(order):
    base = np.random.default_rng(0).normal(size=(60, 25)).copy(order)
    target = base + 100 * (np.arange(25) == 3)
    for other in (target, pd.DataFrame(target), pl.DataFrame(target)):
        report = sqlstab.compare(base, other, bins={3: 4})
        assert (len(report), report.status) == (25, "red")
        assert [(r.column, len(r.bins)) for r in report if r.psi] == [("column3", 4)]


def test_a_mask_is_missing():
    masked = np.ma.array([1, 1, 7, 7], mask=[0, 0, 1, 0])
    for values in (masked, masked.astype(str), masked.astype("m8[D]")):
        assert counts(sqlstab.compare(values).results[0]) == [[2, 2], [1, 1], [1, 1]]


@pytest.mark.parametrize("library", [pd.DataFrame, pl.DataFrame, pa.table])
def test_names_that_differ_only_in_case(library):
    base, target = library({"V": A, "v": -A}), library({"v": -A, "V": A})
    assert [(r.column, r.psi) for r in sqlstab.compare(base, target)] == [("V", 0), ("v", 0)]
    with pytest.raises(sqlstab.InputError, match="Filter the frame"):
        sqlstab.compare(base, target, target_where="v < -50")


def test_a_name_used_twice_leaves_the_other_columns():
    report = sqlstab.compare(pd.DataFrame(np.c_[A, A, B], columns=["x", "y", "y"]))
    assert (report["x"].psi, "several columns" in reasons(report)["y"]) == (0, True)


class Grade(enum.Enum):
    GOOD = "good"


ID = uuid.UUID(int=1)


@pytest.mark.parametrize(
    ("base", "target", "expected"),
    [
        (["X", 1, 2], ["X", 1.0, 2.0], ["1", "2", "X"]),
        (["X", Decimal("0.10"), True], ["X", np.float32(0.1), np.True_], ["0.1", "X", "true"]),
        (["a", None], ["a", np.float32("nan")], ["a", "(missing)"]),
        (["a", pd.NA, pd.NaT], ["a", Decimal("NaN"), np.nan], ["a", "(missing)"]),
        ([True, False, None], [np.True_, np.False_, None], ["false", "true", "(missing)"]),
        ([Grade.GOOD, ID], [np.str_("good"), str(ID)], [str(ID), "good"]),
    ],
)
def test_equal_objects_are_one_category(base, target, expected):
    # Objects that many rows share are read by a way of their own.
    for times in (1, 20):
        result = sqlstab.compare(objects(base * times), objects(target * 20), columns="x")["x"]
        assert (result.psi, labels(result)) == (0, expected)


def test_text_that_repeats_in_objects_of_its_own():
    values = [f"grade {n % 2}" if n % 4 else None for n in range(400)]
    assert counts(sqlstab.compare(objects(values))["x"]) == [[100, 100], [200, 200], [100, 100]]


def test_one_late_object_decides_the_type():
    result = sqlstab.compare(objects([1] * 5000 + [1.25]), categorical="x")["x"]
    assert labels(result) == ["1", "1.25"]


@pytest.mark.parametrize("held", [lambda table: table, pa.table, lambda t: t.astype(object)])
def test_bands_meet_whatever_the_type_of_their_edges(held):
    base, target = (held(frame(pd.cut(A, [low, 5, 25, 50]))) for low in (0, 0.0))
    result = sqlstab.compare(base, target)["x"]
    assert (result.psi, labels(result)) == (0, ["(0, 5]", "(5, 25]", "(25, 50]", "(missing)"])


def test_bands_meet_a_baseline_that_spells_them_as_pandas_does():
    bands = pd.cut(A, [0.0, 25, 100])
    assert sqlstab.compare(sqlstab.baseline(frame(bands.astype(str))), frame(bands))["x"].psi == 0


def test_an_ordered_categorical_keeps_its_order():
    grades = ["AAA", "AA", "A", "BBB"]
    ordered = frame(pd.Categorical(grades[::-1] * 9, grades, ordered=True))
    as_enum = pl.DataFrame({"x": pl.Series(grades * 9, dtype=pl.Enum(grades))})
    for source in (ordered, pa.table(ordered), as_enum):
        assert labels(sqlstab.compare(source)["x"]) == grades
    numbered = frame(pd.Categorical([1, 2, 3] * 9, [3.0, 1.0, 2.0], ordered=True))
    assert labels(sqlstab.compare(numbered)["x"]) == ["3", "1", "2"]


def test_labels_need_not_be_text():
    base, target = pd.DataFrame({0: A, 1: A}), pd.DataFrame({0: B, 1: A})
    (result,) = sqlstab.compare(base, target, bins={0: 5}, columns=[0])
    assert (result.column, result.psi) == ("0", pytest.approx(0.025541, abs=1e-6))
    base, target = (pd.DataFrame({("score", 1): values, ("day", 1): 202501}) for values in (A, B))
    (result,) = sqlstab.compare(base, target, columns=[("score", 1)], time=("day", np.int8(1)))
    assert (result.psi, result.period) == (W, date(2025, 1, 1))


def test_series_meet_whatever_their_names():
    dev = pd.Series(A, name="dev")
    for base in (dev, sqlstab.baseline(dev)):
        for target in (pd.Series(B, name="oot"), pl.Series("oot", B), pa.array(B), B):
            assert sqlstab.compare(base, target)["dev"].psi == W


def test_an_index_counts_only_where_it_is_named():
    table = pd.DataFrame({"x": A, "loan": A + 900, "channel": ["web", "shop"] * 50})
    indexed = table.set_index(["loan", "channel"])
    report = sqlstab.compare(indexed, target_where="loan > 950")
    assert ([(r.column, r.n_target) for r in report], report.skipped) == ([("x", 50)], ())
    assert len(sqlstab.compare(indexed, by="channel")) == 2
    assert len(sqlstab.compare(table, indexed)) == len(sqlstab.compare(indexed, table)) == 3
    assert len(sqlstab.compare(pa.table(frame(A).sample(frac=1, random_state=0)))) == 1


DAYS = pd.date_range("2025-01-30 20:00", periods=4)
TIMES = {
    "index": (pd.DataFrame({"x": 1}, DAYS), 2),
    "named index": (pd.Series(1, DAYS.rename("index"), name="x"), 2),
    "zoned index": (pd.DataFrame({"x": 1}, DAYS.tz_localize("UTC")), 1),
    "periods": (pd.DataFrame({"x": 1}, DAYS.to_period("D")), 2),
    "periods in Arrow": (pa.table(pd.DataFrame({"x": 1, "index": DAYS.to_period("M")})), 2),
    "categories": (pd.DataFrame({"x": 1, "index": pd.Categorical(DAYS.tz_localize("UTC"))}), 1),
    "dates and times": ({"x": [1] * 4, "index": [DAYS[0].date(), *DAYS[1:]]}, 2),
    "many zones": (
        {
            "x": [1] * 4,
            "index": [
                day.tz_localize("UTC").astimezone(timezone(timedelta(hours=hours)))
                for hours, day in enumerate(DAYS)
            ],
        },
        1,
    ),
    "NumPy days": ({"x": [1] * 4, "index": DAYS.to_numpy().astype("M8[D]")}, 2),
    "Polars": (pl.DataFrame({"x": 1, "index": DAYS.tz_localize("UTC").tz_convert("Etc/GMT+5")}), 1),
}


@pytest.mark.parametrize("kind", TIMES)
def test_times_of_every_type(kind):
    source, in_january = TIMES[kind]
    report = sqlstab.compare(source, time="index", timezone="Australia/Sydney")
    assert [(r.period.month, r.n_target) for r in report] == [(1, in_january), (2, 4 - in_january)]


@pytest.mark.parametrize(("length", "every"), [("Y", "year"), ("Q", "quarter")])
def test_long_periods_leave_no_gaps(length, every):
    table = pd.DataFrame({"x": 1, "t": pd.period_range("2023", periods=3, freq=length)})
    for source in (table, pa.table(table)):
        report = sqlstab.compare(source, time="t")
        assert (report.every, len(report), report.gaps) == (every, 3, ())


def test_a_number_meets_a_timedelta_only_if_it_is_said_to_count_days():
    waits = frame(pd.to_timedelta(A, "D"))
    with pytest.raises(sqlstab.InputError, match=r"no unit.*--numeric"):
        sqlstab.compare(waits, frame(B))
    assert sqlstab.compare(waits, frame(B), numeric="x")["x"].psi == W


def test_a_filter_treats_nan_as_the_library_does():
    values = [1.0, 9.0, np.nan]
    for source, above in ((frame(values), 1), (pl.DataFrame({"x": values}), 2)):
        assert sqlstab.compare(source, target_where="x > 5")["x"].n_target == above


def test_a_filter_takes_a_timedelta_as_an_interval():
    waits = frame(pd.to_timedelta(A, "D").astype("m8[ns]"))
    result = sqlstab.compare(waits, target_where="x > INTERVAL 90 DAY", cuts={"x": [95]})["x"]
    assert counts(result) == [[95, 5], [5, 5]]


def test_width_bins_of_long_integers():
    assert sqlstab.compare(frame(2**62 + A), frame(2**62 + B), binning="width")["x"].psi == W


def test_the_frame_is_left_as_it_was():
    table = pd.DataFrame({"x": A, "band": pd.cut(A, 3), "mixed": ["a", 1.0] * 50}, DAYS.repeat(25))
    before = table.copy()
    sqlstab.compare(table, time="index")
    pd.testing.assert_frame_equal(table, before)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ([1, 2], "cannot be a list"),
        (np.zeros((2, 2, 2)), "rows by columns"),
        ({"x": [1], "y": [1, 2]}, "one length"),
        (pd.DataFrame(), "no columns"),
        (frame([], float), "is empty"),
        (pl.LazyFrame({"x": [1]}).select("y"), "lazy frame"),
    ],
)
def test_what_is_no_table_is_refused(source, cause):
    with pytest.raises(sqlstab.InputError, match=cause):
        sqlstab.compare(source)


def test_pandas_is_read_without_pyarrow():
    program = """
import sys
sys.modules["pyarrow"] = None
from datetime import date
from decimal import Decimal
import pandas as pd, sqlstab
table = pd.DataFrame({
    "text": ["a", "a", None], "mixed": ["1", 1.0, None], "whole": pd.array([1, 1, None]),
    "flag": [True, True, None], "exact": [Decimal("1.5"), Decimal("1.50"), None],
    "code": pd.Categorical([7, 7, None]), "band": pd.cut([1, 1, 9], [0, 5]), "odd": [[1]] * 3,
    "span": pd.to_timedelta([1, 1, None]), "day": [date(2025, 1, 1)] * 3,
}, pd.to_datetime(["2025-01-31 23:00-05:00"] * 3))
for result in sqlstab.compare(table, pd.concat([table] * 20), time="index"):
    print(result.period, [(entry.base, entry.target) for entry in result.bins if entry.base])
"""
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True)
    assert printed.splitlines() == ["2025-02-01 [(2, 40), (1, 20)]"] * 8


def test_a_name_may_look_like_the_stand_in_for_another():
    frame = {"x": np.zeros(30), "X": np.ones(30), "#1": np.arange(30.0), 'a "b".c': np.ones(30)}
    sizes = {result.column: len(result.bins) for result in sqlstab.compare(frame, frame)}
    assert sizes == {"x": 1, "X": 1, "#1": 10, 'a "b".c': 1}
